"""`constraints.txt` holds a tested version of everything that an install brings in."""

import re
import tomllib
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]


def lines(path):
    return [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]


def asked_for():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    extras = project["project"]["optional-dependencies"].values()
    files = map(lines, ROOT.glob("requirements*.txt"))
    listings = [project["build-system"]["requires"], *extras, *files]
    return [Requirement(line) for listing in listings for line in listing]


def brought_in(requirement):
    """What the installed copy needs in turn, on this system."""
    with suppress(metadata.PackageNotFoundError):
        for needed in map(Requirement, metadata.requires(requirement.name) or []):
            extras = ["", *requirement.extras]
            if not needed.marker or any(needed.marker.evaluate({"extra": x}) for x in extras):
                yield needed


def pinned():
    pins = (line.split("==") for line in lines(ROOT / "constraints.txt"))
    return {canonicalize_name(name): version for name, version in pins}


def test_each_line_is_a_bare_pin_so_it_names_no_registry():
    pin = re.compile(r"[\w.-]+==[\w.]+")
    assert [line for line in lines(ROOT / "constraints.txt") if not pin.fullmatch(line)] == []


def test_every_requirement_has_a_pin_that_it_allows():
    pins, unmet = pinned(), []
    for each in asked_for():
        pin = pins.get(canonicalize_name(each.name))
        if pin is None or pin not in each.specifier:
            unmet.append(str(each))
    assert unmet == []


def test_what_the_requirements_bring_in_is_pinned_too():
    waiting, seen = asked_for(), set()
    while waiting:
        if (requirement := waiting.pop()) not in seen:
            seen.add(requirement)
            waiting += brought_in(requirement)
    assert {canonicalize_name(each.name) for each in seen} - set(pinned()) == set()
