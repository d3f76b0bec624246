"""The package as pip installs it, away from the checkout."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from pages.parts.shell.navigation import SCREENS
from tests.browser.driving import ROOT, Server, assert_no_fault, open_example, visit


def pip(*arguments):
    offline = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *offline], check=True)


def installed_names(folder):
    return {path.name for path in folder.iterdir() if path.suffix != ".dist-info"} - {"bin"}


def test_a_wheel_serves_every_page_with_the_demo(page, tmp_path):
    pip("wheel", ROOT, "--wheel-dir", tmp_path)
    site = tmp_path / "site"
    pip("install", *tmp_path.glob("*.whl"), "--target", site)
    assert installed_names(site) == {"eoq_core"}

    # A bare interpreter that sees the wheel and its libraries, but not the checkout.
    venv.create(tmp_path / "bare")
    python = tmp_path / "bare" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    script = next((site / "bin").glob("eoq*"))
    with Server(
        tmp_path / "home",
        command=[python, script],
        environment={"PYTHONPATH": path},
        folder=tmp_path,
    ) as server:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        open_example(page, server, "Open the demo pharmacy")
        for screen in SCREENS.values():
            visit(page, screen.title)
            assert_no_fault(page)
            assert "Nothing is open" not in page.inner_text("body")
    assert not [url for url in requests if not url.startswith((server.url, "data:", "blob:"))]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="This copy is no git checkout.")
def test_a_git_url_installs_the_dashboard_inside_the_package(tmp_path):
    pip("install", f"git+{ROOT.as_uri()}", "--target", tmp_path)
    assert installed_names(tmp_path) == {"eoq_core"}
    dashboard = tmp_path / "eoq_core" / "dashboard"
    for needed in [*(screen.script for screen in SCREENS.values()), "data/demo/sales.parquet"]:
        assert (dashboard / Path(needed)).is_file()
