"""The forecast's fitted model, kept in a workspace's folder as plain arrays."""

import hashlib
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from eoq_core import availability, forecast
from eoq_core.availability.evidence import Evidence
from eoq_core.forecast.fitting import ForecastModel
from eoq_core.workspace.storage import disposable


@dataclass(frozen=True)
class FitFile:
    """All compare equal: where a fit is kept has no bearing on any result."""

    path: Path | None = field(default=None, compare=False)

    def kept(
        self, evidence: Evidence, day: date, fit: Callable[[], ForecastModel], country: str = ""
    ) -> ForecastModel:
        """The stored model, if it was fitted to these very sales. Otherwise a new one, stored."""
        if self.path is None:
            return fit()
        key = _key(evidence, day, country)
        # A file that is missing, stale or damaged costs only the time to fit again.
        if stored := disposable.recall(self.path):
            arrays = np.load(io.BytesIO(stored), allow_pickle=False)
            if arrays["key"] == key:
                return ForecastModel.from_arrays(arrays)
        model = fit()
        if model.learnt is not None:
            packed = io.BytesIO()
            np.savez(packed, allow_pickle=False, key=key, **model.arrays())
            disposable.keep(self.path, packed.getvalue())
        return model


def _key(evidence: Evidence, day: date, country: str) -> str:
    """A digest of all that a fit depends on, the code that fits it included."""
    assert evidence.sales is not None
    digest = hashlib.sha256(f"{day} {country} {evidence.sales.period}".encode())
    for package in (availability, forecast):
        for source in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(source.read_bytes())
    categories = evidence.sales.catalogue["category"].sort_index().reset_index()
    for table in (evidence.sales.totals, categories, evidence.stock):
        for _, column in () if table is None else table.items():
            digest.update(pd.util.hash_pandas_object(column, index=False).to_numpy().data)
    return digest.hexdigest()
