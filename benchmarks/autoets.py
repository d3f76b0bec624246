"""The peer for forecasts: statsforecast's AutoETS, which needs an environment of its own.

python -m venv peer && peer/bin/pip install statsforecast
python -m benchmarks.forecast --data FOLDER --peer peer/bin/python
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

_Z = 1.645
_FEWEST_PERIODS = 8
"""AutoETS refuses a shorter series, which then gets its mean and standard deviation."""


def ask_peer(python: str, histories: np.ndarray, season: int = 1) -> tuple[np.ndarray, float]:
    """Each row's 95% point for its next two periods, and the seconds of CPU that all took.

    A row's history starts with its first sale, so shorter ones are padded with zeros in front.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.npz"
        np.savez(path, histories=histories, season=season)
        subprocess.run([python, "-P", "-W", "ignore", __file__, path], check=True)
        with np.load(path) as answer:
            return answer["points"], float(answer["seconds"])


def _point(history: np.ndarray, season: int) -> float:
    from statsforecast.models import AutoETS

    sold = np.trim_zeros(history, "f")
    if len(sold) < _FEWEST_PERIODS:
        return 2 * sold.mean() + _Z * 2**0.5 * sold.std() if len(sold) else 0.0
    ahead = AutoETS(season_length=season).forecast(sold, h=2, level=[90])
    first, second = (ahead["hi-90"] - ahead["mean"]) / _Z
    # What the second error has beyond the first is the part of the first that lasts.
    lasting = np.sqrt(max(second**2 - first**2, 0))
    return max(ahead["mean"].sum() + _Z * np.hypot(first + lasting, first), 0.0)


def _answer(path: str) -> None:
    with np.load(path) as asked:
        histories, season = asked["histories"], int(asked["season"])
    _point(np.arange(1.0, 30), 1)  # The import is not timed.
    start = time.process_time()
    points = [_point(history, season) for history in histories]
    np.savez(path, points=points, seconds=time.process_time() - start)


if __name__ == "__main__":
    _answer(sys.argv[1])
