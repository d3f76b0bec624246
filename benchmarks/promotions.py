"""How well is a fortnight foretold from real sales with promotions, told of them and not?

On every second Monday of the last half year, each forecast gets the sales before that day. Error
and pinball loss are ratios to a spreadsheet rule's: the 13-week mean, plus 1.645 sd.
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import eoq_core as eoq
from benchmarks.boosted_peer import ask_peer
from benchmarks.forecast import WEEK, pinball
from eoq_core.forecast.catalogue import KEYS
from eoq_core.forecast.events import demand_under
from eoq_core.service.results import Results

ANNOUNCED, DEEP = 0.95, 0.85
"""Shares of the regular price: below the first a cut is entered, and below the second deep."""


@dataclass(frozen=True)
class PricedRecord:
    """The wide tables are series × Mondays."""

    sales: pd.DataFrame
    groups: pd.DataFrame
    units: pd.DataFrame
    price: pd.DataFrame
    advertised: pd.DataFrame

    @classmethod
    def read(cls, folder: Path) -> "PricedRecord":
        sales = pd.read_csv(folder / "sales.csv.gz", parse_dates=["date"])
        wide = sales.pivot(index=[key for key in KEYS if key in sales], columns="date")
        mondays = pd.date_range(sales["date"].min(), sales["date"].max(), freq=WEEK)
        units, price, advertised = (
            pd.DataFrame(wide[name]).reindex(columns=mondays)
            for name in ("quantity", "price", "promotion")
        )
        groups = pd.read_csv(folder / "groups.csv")
        return cls(sales, groups, units.fillna(0), price, advertised.fillna(0))

    def share_of_regular(self, week: int) -> np.ndarray:
        """Series × weeks, to the end of the fortnight, as a buyer would reckon it on that day."""
        regular = self.price.T.rolling(26, min_periods=1).quantile(0.8).shift().bfill().T.to_numpy()
        known = np.minimum(np.arange(week + 2), week)
        return np.nan_to_num(self.price.to_numpy()[:, : week + 2] / regular[:, known], nan=1.0)

    def ours(self, week: int, told: bool) -> tuple[np.ndarray, float]:
        """Each series' mean and 95% point, and the seconds of CPU once the sales are read."""
        today, rows = self.units.columns[week], self.units.index.to_frame(index=False)
        weeks, share = [], self.share_of_regular(week)
        for at, day in enumerate(self.units.columns[week : week + 2], week):
            price, advertised = self.price[day].to_numpy(), self.advertised[day].to_numpy() > 0
            coming = rows.assign(kind="promotion", start=day, end=day + WEEK * 6 / 7, price=price)
            coming = coming.assign(advertised=advertised)
            weeks.append(coming[advertised | (share[:, at] < ANNOUNCED)])
        events = pd.concat(weeks) if told else None
        data = eoq.load(self.sales[self.sales["date"] < today], groups=self.groups, events=events)
        rows = rows.reindex(columns=KEYS, fill_value="").assign(demand=0, demand_sd=0, stated=False)
        start = time.process_time()
        results = Results(data._inputs.with_settings(today=today.date()))
        forecast = results.forecasts.forecast()
        demand = demand_under(forecast, rows, results.inputs.events, today.date())
        return np.array([demand.total(14), demand.quantile(0.95, 14)]), time.process_time() - start

    def theirs(self, week: int) -> np.ndarray:
        """Units, share of the regular price and advertising × series × weeks, for the peer."""
        units, advertised = (
            each.to_numpy()[:, : week + 2] for each in (self.units, self.advertised)
        )
        return np.array(
            [units * (np.arange(week + 2) < week), self.share_of_regular(week), advertised]
        )


def _rows(folder: Path, peer: str | None, earlier: int) -> Iterator[str]:
    record = PricedRecord.read(folder)
    units = record.units.to_numpy()
    weeks = range(units.shape[1] - 26 - earlier, units.shape[1] - 1 - earlier, 2)
    sold = np.hstack([units[:, week : week + 2].sum(axis=1) for week in weeks])
    deep = np.hstack([record.share_of_regular(week)[:, -2:].min(axis=1) < DEEP for week in weeks])
    recent = np.vstack([units[:, week - 13 : week] for week in weeks])
    usual = 2 * recent.mean(axis=1)
    rule = usual + 1.645 * 2**0.5 * recent.std(axis=1, ddof=1)

    def row(name: str, answers: list[tuple[np.ndarray, float]]) -> str:
        mean, point = np.hstack([each for each, _ in answers])
        error = np.abs(sold - mean).sum() / np.abs(sold - usual).sum()
        return (
            f"| {folder.name} | {name} | {error:.3f} | "
            f"{pinball(sold, point) / pinball(sold, rule):.3f} | {(sold <= point).mean():.1%} | "
            f"{(sold <= point)[deep].mean():.1%} | {mean.sum() / sold.sum():.2f} | "
            f"{sum(seconds for _, seconds in answers):.1f} |"
        )

    record.ours(weeks[0], told=False)  # The imports are not timed.
    yield row("told", [record.ours(week, told=True) for week in weeks])
    yield row("not told", [record.ours(week, told=False) for week in weeks])
    if peer:
        yield row("mlforecast, told", ask_peer(peer, [record.theirs(week) for week in weeks]))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="holds the folder promotions")
    parser.add_argument("--peer", metavar="PYTHON", help="an interpreter that has mlforecast")
    parser.add_argument("--earlier", type=int, default=0, help="end so many weeks earlier")
    given = parser.parse_args(arguments)
    if given.data is None:
        print("Not measured: it needs --data.")
        return
    print("| Sales | Forecast | Error | Loss | Covered | In deep cuts | ÷ sold | Seconds |")
    print("| --- " * 8 + "|")
    for folder in sorted((given.data / "promotions").iterdir()):
        for row in _rows(folder, given.peer, given.earlier):
            print(row, flush=True)


if __name__ == "__main__":
    main()
