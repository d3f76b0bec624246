"""The peer for promotions: mlforecast with LightGBM, which needs an environment of its own.

python -m venv peer && peer/bin/pip install mlforecast lightgbm
python -m benchmarks.promotions --data FOLDER --peer peer/bin/python
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd


def ask_peer(python: str, questions: list[np.ndarray]) -> list[tuple[np.ndarray, float]]:
    """Each series' mean and 95% point of the last two weeks, and the seconds of CPU.

    A question is units, share of the regular price and advertising × series × weeks.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.npz"
        np.savez(path, *questions)
        subprocess.run([python, "-P", "-W", "ignore", __file__, path], check=True)
        with np.load(path) as answer:
            return list(zip(answer["points"], answer["seconds"], strict=True))


def _points(units: np.ndarray, share: np.ndarray, advertised: np.ndarray) -> np.ndarray:
    """The target is a fortnight's total, since weekly quantiles do not add up to its quantile."""
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.lag_transforms import ExponentiallyWeightedMean, RollingMean, RollingQuantile

    scale = np.maximum(units[:, :-2].mean(axis=1), 0.1)
    series, week = np.indices(units[:, 1:].shape)
    columns = {
        "unique_id": series,
        "ds": week,
        "y": (units[:, 1:] + units[:, :-1]) / scale[:, None],
    }
    for name, values in (("share", share), ("advertised", advertised)):
        for lag in range(4):
            columns[f"{name}_{lag}"] = np.roll(values, lag, axis=1)[:, 1:]
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    settings = {"verbosity": -1, "n_jobs": 1, "learning_rate": 0.05, "num_leaves": 15}
    windows = [RollingMean(4, 1), RollingMean(13, 1), RollingQuantile(0.25, 13, 1)]
    model = MLForecast(
        {
            "mean": LGBMRegressor(objective="poisson", n_estimators=200, **settings),
            "high": LGBMRegressor(objective="quantile", alpha=0.95, n_estimators=200, **settings),
        },
        freq=1,
        lags=[2, 3, 4],
        lag_transforms={2: [*windows, ExponentiallyWeightedMean(0.1)]},
    )
    is_past = table["ds"] < week.max() - 1
    model.fit(table[is_past], static_features=[])
    ahead = model.predict(2, X_df=table[~is_past].drop(columns="y"))
    return ahead.loc[ahead["ds"] == week.max(), ["mean", "high"]].to_numpy().T.clip(0) * scale


def _answer(path: str) -> None:
    with np.load(path) as asked:
        questions = list(asked.values())
    _points(*questions[0])  # The imports are not timed.
    points, seconds = [], []
    for question in questions:
        start = time.process_time()
        points.append(_points(*question))
        seconds.append(time.process_time() - start)
    np.savez(path, points=points, seconds=seconds)


if __name__ == "__main__":
    _answer(sys.argv[1])
