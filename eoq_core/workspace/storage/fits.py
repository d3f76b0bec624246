"""The forecast's fitted model, kept in a workspace's folder as plain arrays."""

import hashlib
import uuid
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from eoq_core import availability, forecast
from eoq_core.availability.evidence import Evidence
from eoq_core.forecast.fitting import ForecastModel
from eoq_core.workspace.storage.files import move, remove


@dataclass(frozen=True)
class FitFile:
    """All compare equal: where a fit is kept has no bearing on any result."""

    path: Path | None = field(default=None, compare=False)

    def kept(
        self, evidence: Evidence, day: date, fit: Callable[[], ForecastModel]
    ) -> ForecastModel:
        """The stored model, if it was fitted to these very sales. Otherwise a new one, stored."""
        if self.path is None:
            return fit()
        key = _key(evidence, day)
        # A file that is missing or damaged costs only the time to fit again.
        with (
            suppress(OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile),
            self.path.open("rb") as file,
            np.load(file, allow_pickle=False) as arrays,
        ):
            if arrays["key"] == key:
                return ForecastModel.from_arrays(arrays)
        model = fit()
        if model.learnt is not None:
            _write(self.path, {"key": np.array(key), **model.arrays()})
        return model


def _write(path: Path, arrays: dict[str, np.ndarray]) -> None:
    """A read-only or full disk is no reason to withhold the forecast."""
    part = path.with_name(f"{uuid.uuid4().hex}.part")
    with suppress(OSError):
        with part.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
        move(part, path)
    remove(part)


def _key(evidence: Evidence, day: date) -> str:
    """A digest of all that a fit depends on, the code that fits it included."""
    assert evidence.sales is not None
    digest = hashlib.sha256(f"{day} {evidence.sales.period}".encode())
    for package in (availability, forecast):
        for source in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(source.read_bytes())
    categories = evidence.sales.catalogue["category"].sort_index().reset_index()
    for table in (evidence.sales.totals, categories, evidence.stock):
        for _, column in () if table is None else table.items():
            digest.update(pd.util.hash_pandas_object(column, index=False).to_numpy().data)
    return digest.hexdigest()
