"""Do the forecast's points cover real demand as often as they promise?

Each forecast is made from the sales before its day. Recorded sales stand for demand.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import eoq_core as eoq
from benchmarks.autoets import ask_peer
from eoq_core.forecast.catalogue import KEYS
from eoq_core.forecast.events import forecast_under
from eoq_core.service.results import Results

LEVELS = (0.8, 0.95, 0.99)
LOSS_TARGET = 0.72
WEEK = pd.Timedelta(days=7)
MOST_WEEKS = 160
FEW_PRODUCTS = 20
CUT_OFFS_A_SHAPE = 3
ALONE = 6
"""So many products of each history are forecast with no others beside them."""


@dataclass(frozen=True)
class Record:
    """`sold` and `in_stock` are series × days, weeks or months."""

    name: str
    sold: pd.DataFrame
    in_stock: pd.DataFrame | None = None
    categories: pd.DataFrame | None = None

    @classmethod
    def read(cls, folder: Path) -> "Record":
        def wide(name: str) -> pd.DataFrame:
            table = pd.read_csv(folder / name, dtype=dict.fromkeys(KEYS, str))
            table = table.set_index([key for key in KEYS if key in table])
            return table.set_axis(pd.to_datetime(table.columns).rename("date"), axis=1)

        sold = wide("sales.csv.gz")
        if folder.name.startswith("daily"):
            sold = sold.loc[:, : sold.columns[sold.columns.day_of_week == 6][-1]]
            sold = sold.iloc[:, -7 * min(sold.shape[1] // 7, MOST_WEEKS) :]
        if not (folder / "in-stock.csv.gz").exists():
            return cls(folder.name, sold)
        categories = pd.read_csv(folder / "categories.csv", dtype=str)
        return cls(folder.name, sold, wide("in-stock.csv.gz"), categories)

    def between(self, start: pd.Timestamp, days: int) -> np.ndarray:
        dates = self.sold.columns
        inside = (dates >= start) & (dates < start + pd.Timedelta(days=days))
        return self.sold.loc[:, inside].sum(axis=1).to_numpy()

    def points(self, known: pd.DataFrame, today: pd.Timestamp, days: int) -> np.ndarray:
        """The mean and each level's point, for each row of `known`."""
        sales = as_lines(known, "quantity").query("quantity > 0")
        if self.categories is not None:
            sales = sales.merge(self.categories, how="left")
        stock = (
            None if self.in_stock is None else as_lines(before(self.in_stock, today), "in_stock")
        )
        inputs = eoq.load(sales, stock=stock)._inputs.with_settings(today=today.date())
        forecast = Results(inputs).forecasts.forecast()
        rows = known.index.to_frame(index=False).reindex(columns=KEYS, fill_value="")
        series, demand = forecast.series_of(rows), forecast_under(forecast, None, today.date())
        points = np.array([demand.total(days), *(demand.quantile(each, days) for each in LEVELS)])
        return np.where(series >= 0, points[:, series], 0.0)


def as_lines(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table.rename_axis(columns="date").stack().rename(name).reset_index()


def before(table: pd.DataFrame, today: pd.Timestamp) -> pd.DataFrame:
    return table.loc[:, table.columns < today]


def _summed(table: pd.DataFrame, every: str) -> pd.DataFrame:
    return table.T.resample(every, closed="left", label="left").sum().T


def _mondays(record: Record) -> pd.DatetimeIndex:
    return record.sold.columns[record.sold.columns.day_of_week == 0]


def pinball(sold: np.ndarray, point: np.ndarray) -> float:
    return np.maximum(0.95 * (sold - point), 0.05 * (point - sold)).sum()


def _covered(sold: np.ndarray, points: np.ndarray) -> str:
    return " | ".join(f"{(sold <= point + 1e-9).mean():.1%}" for point in points)


def promise(record: Record, peer: str | None) -> tuple[str, float]:
    """Fortnights of the last half year, or year. Losses are of the 13-week mean + 1.645 sd's."""
    weeks = 26 if len(record.sold) > FEW_PRODUCTS else 52
    days = _mondays(record)[-weeks:-1:2]
    sold = np.hstack([record.between(day, 14) for day in days])
    points = np.hstack([record.points(before(record.sold, day), day, 14) for day in days])
    weekly = _summed(record.sold, "W-MON")
    known = np.vstack(
        [before(weekly, day).T.reindex(weekly.columns).shift((weekly.columns >= day).sum()).T
         for day in days]
    )  # fmt: skip
    known = np.nan_to_num(known)
    recent = known[:, -13:]
    rule = pinball(sold, 2 * recent.mean(axis=1) + 1.645 * 2**0.5 * recent.std(axis=1, ddof=1))
    loss, compared = pinball(sold, points[2]) / rule, "not measured | "
    if peer:
        theirs, _ = ask_peer(peer, known)
        compared = f"{pinball(sold, theirs) / rule:.3f} | {_covered(sold, theirs[None])}"
    return f"| {record.name} | {_covered(sold, points[1:])} | {loss:.3f} | {compared} |", loss


Trial = tuple[np.ndarray, np.ndarray]
"""What each series sold, and its mean and points."""


def _trials(
    record: Record,
    cut_offs: pd.DatetimeIndex,
    days: int = 14,
    shape: Callable[[pd.DataFrame], pd.DataFrame] = lambda known: known,
) -> Iterator[Trial]:
    for place in np.unique(np.linspace(0, len(cut_offs) - 1, CUT_OFFS_A_SHAPE).astype(int)):
        today = cut_offs[place]
        known = shape(before(record.sold, today))
        sold = pd.Series(record.between(today, days), record.sold.index)[known.index]
        yield sold.to_numpy(), record.points(known, today, days)


def _alone(record: Record) -> Iterator[Trial]:
    early = record.sold.iloc[:, :91].sum(axis=1)
    for product in early[early > 0].sample(ALONE, random_state=0).index:
        one = Record(record.name, record.sold.loc[[product]])
        yield from _trials(one, _mondays(record)[13:-2])


def _launches(record: Record) -> Iterator[Trial]:
    """Products that first sold in the last four weeks, among all the others."""
    first_sale = (record.sold > 0).idxmax(axis=1)
    mondays = _mondays(record)[12:-2]
    launched = np.array([first_sale.between(day - 4 * WEEK, day, "left") for day in mondays])
    for place in np.argsort(-launched.sum(axis=1), kind="stable")[: CUT_OFFS_A_SHAPE * 4 : 4]:
        for sold, points in _trials(record, mondays[[place]]):
            yield sold[launched[place]], points[:, launched[place]]


def shapes(record: Record) -> dict[str, Iterator[Trial]]:
    """A daily history at other cut-offs and horizons, and as other firms would have it."""
    mondays, dates = _mondays(record), record.sold.columns
    late, months = mondays[len(mondays) // 2 : -8], dates[182:-31]
    return {
        "the first half of the history": _trials(record, mondays[8 : len(mondays) // 2]),
        "3 days ahead, from a Thursday": _trials(record, late + pd.Timedelta(days=3), 3),
        "8 weeks ahead": _trials(record, late, 56),
        "weekly totals": _trials(record, late, 14, lambda known: _summed(known, "W-MON")),
        "monthly totals, 30 days ahead": _trials(
            record, months[months.day == 1], 30, lambda known: _summed(known, "MS")
        ),
        "the same in a running month": _trials(
            record, months[months.day == 12], 30, lambda known: _summed(known, "MS")
        ),
        "two weeks of history": _trials(record, late, 14, lambda known: known.iloc[:, -14:]),
        "one product alone": _alone(record),
        "launched in the last four weeks": _launches(record),
    }


def _shape_row(name: str, trials: list[Trial]) -> str:
    sold, points = (np.hstack(each) for each in zip(*trials, strict=True))
    share = points[0].sum() / sold.sum()
    return f"| {name} | {len(sold):,} | {_covered(sold, points[1:])} | {share:.2f} |"


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="holds the folder histories")
    parser.add_argument("--peer", metavar="PYTHON", help="an interpreter that has statsforecast")
    given = parser.parse_args(arguments)
    if given.data is None:
        print("Not measured: it needs --data.")
        return
    folder = given.data / "histories"
    daily = [Record.read(each) for each in sorted(folder.glob("daily-*"))]

    print("| History | 80% point covers | 95% | 99% | Pinball loss | AutoETS's | Its 95% covers |")
    print("| --- " * 7 + "|")
    losses = []
    for record in [*daily, Record.read(folder / "weekly-chain")]:
        row, loss = promise(record, given.peer)
        losses.append(loss)
        print(row, flush=True)
    mean = np.exp(np.log(losses[: len(daily)]).mean())
    print(f"\nThe daily losses' geometric mean is {mean:.3f}. The target is {LOSS_TARGET}.\n")

    print("| Data | Forecasts | 80% point covers | 95% | 99% | Forecast ÷ sold |")
    print("| --- " * 6 + "|")
    by_record = [shapes(record) for record in daily]
    for name in by_record[0]:
        print(_shape_row(name, [trial for each in by_record for trial in each[name]]), flush=True)
    parts = Record.read(folder / "monthly-parts")
    print(
        _shape_row("monthly-parts, 28 days ahead", [*_trials(parts, parts.sold.columns[24:], 28)])
    )


if __name__ == "__main__":
    main()
