"""Each export in exports/ is read rightly with no flags, and finds its table when it is dropped."""

import io
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from eoq_core.intake.layout.survey import sort_files
from tests.intake.files import read, table, upload

EXPORTS = [
    pytest.param(path.stem, export, id=f"{path.stem}: {name}")
    for path in sorted(Path(__file__).with_name("exports").glob("*.toml"))
    for name, export in tomllib.loads(path.read_text(encoding="utf-8")).items()
]


def written(value):
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return value if isinstance(value, str) else f"{round(float(value), 3):g}"


@pytest.mark.parametrize(("kind", "export"), EXPORTS)
def test_an_export_is_read_as_it_comes(kind, export):
    right = pd.read_csv(io.StringIO(export["right"]), dtype=str, keep_default_na=False)
    if kind == "sales":
        frame = read(export["file"]).sales.catalogue.reset_index()
    else:
        frame = table(kind, export["file"]).frame
    found = frame[right.columns].astype(object).map(written)
    assert found.to_numpy().tolist() == right.to_numpy().tolist()

    piles = [pile.table for pile in sort_files([upload(export["file"])])]
    assert piles == export["dropped_as"] if "dropped_as" in export else kind in piles
