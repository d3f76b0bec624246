import hashlib
import io
import json
import zipfile

import pandas as pd
import pytest

from eoq_core.errors import InputError
from eoq_core.workspace import Home
from eoq_core.workspace.storage import archive
from tests.workspace.shop import LATER, csv, shop, units


def members_of(workspace):
    packed = io.BytesIO()
    workspace.export(packed)
    with zipfile.ZipFile(packed) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as opened:
        for name, content in members.items():
            opened.writestr(name, content)
    return packed


def test_an_import_has_the_data_the_edits_and_a_working_history(tmp_path):
    original = shop()
    original.add("sales", csv(LATER))
    original.set_factors({("Tea", "Coffee"): 0.4})
    original.export(tmp_path / "shop.zip")
    imported = Home(tmp_path / "elsewhere").import_zip("theirs", tmp_path / "shop.zip")
    assert units(imported) == {"Tea": 12, "Coffee": 5, "Cocoa": 1}
    assert imported.factor_edits == {("Tea", "Coffee"): 0.4}
    assert imported.history() == original.history()
    imported.undo(imported.history()[1])
    assert units(imported)["Tea"] == 5


def test_removed_data_does_not_travel_in_an_export():
    workspace = shop()
    workspace.remove_upload(workspace.uploads[0].id)
    assert list(members_of(workspace)) == ["workspace.json"]


def test_an_import_never_overwrites():
    members = members_of(shop())
    Home().create("mine")
    with pytest.raises(InputError, match="already"):
        Home().import_zip("Mine", zipped(members))
    assert Home().open("mine").revision == 0


def in_manifest(members, old, new):
    assert old.encode() in members["workspace.json"]
    return members | {
        "workspace.json": members["workspace.json"].replace(old.encode(), new.encode())
    }


def data_file(members):
    return next(name for name in members if name.endswith(".parquet"))


def with_other_data(members):
    """A true Parquet file under its true name, which holds no sales."""
    content = pd.DataFrame({"colour": ["red"]}).to_parquet()
    new, old = hashlib.sha256(content).hexdigest(), data_file(members)[6:-8]
    manifest = in_manifest(members, old, new)["workspace.json"]
    return {"workspace.json": manifest, f"files/{new}.parquet": content}


@pytest.mark.parametrize(
    ("alter", "message"),
    [
        (lambda m: m | {"../../outside.txt": b"x"}, "no part of a workspace"),
        (lambda m: m | {"/outside.txt": b"x"}, "no part of a workspace"),
        (lambda m: m | {"files/..\\..\\outside.txt": b"x"}, "no part of a workspace"),
        (lambda m: {"notes.txt": b"x"}, "holds no workspace.json"),
        (lambda m: m | {"workspace.json": b"[]"}, "damaged"),
        (lambda m: m | {"workspace.json": json.dumps({"format": 99})}, "newer version"),
        (lambda m: {"workspace.json": m["workspace.json"]}, "damaged"),
        (lambda m: m | {data_file(m): b"PAR1"}, "altered"),
        (lambda m: in_manifest(m, data_file(m)[6:-8], "../../../outside"), "damaged"),
        (lambda m: in_manifest(m, '"kind": "group"', '"kind": "script"'), "damaged"),
        (lambda m: in_manifest(m, '"name": "Hot drinks"', '"name": "Other"'), "damaged"),
        (with_other_data, "cannot be imported"),
    ],
)
def test_a_bad_zip_is_refused_and_writes_nothing(tmp_path, alter, message):
    members = alter(members_of(shop()))
    before = set(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=message):
        Home().import_zip("imported", zipped(members))
    assert set(tmp_path.rglob("*")) == before


def test_a_zip_that_is_cut_short_is_refused():
    whole = zipped(members_of(shop())).getvalue()
    with pytest.raises(InputError, match="not a zip"):
        Home().import_zip("imported", io.BytesIO(whole[:-40]))


def test_a_zip_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(archive, "LARGEST_MANIFEST", 1000)
    with pytest.raises(InputError, match="past the limit"):
        Home().import_zip("imported", zipped({"workspace.json": b" " * 2000}))
