"""Whether dates stand for days, weeks or months, and which days the shop was closed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from eoq_core.schema.periods import Period


@dataclass(frozen=True)
class Calendar:
    period: Period = "day"
    first_weekday: int = 0
    """The day on which a week starts, Monday being 0."""

    def starts(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The first day of each date's period."""
        if self.period == "week":
            return dates - pd.to_timedelta((dates.day_of_week - self.first_weekday) % 7, unit="D")
        if self.period == "month":
            return dates - pd.to_timedelta(dates.day - 1, unit="D")
        return dates


def detect_calendar(dates: pd.DatetimeIndex, period: Period | None = None) -> Calendar:
    """The calendar that these dates follow, given their period if it is known."""
    dates = dates.unique().sort_values()
    period = period or _period(dates)
    if period == "week" and len(dates):
        return Calendar(period, int(np.bincount(dates.day_of_week).argmax()))
    return Calendar(period)


def _period(dates: pd.DatetimeIndex) -> Period:
    if len(dates) < 3:
        return "day"
    gaps = (dates[1:] - dates[:-1]).days.to_numpy()
    # Most gaps, not all: a year's last week may be short, or a holiday may shift one.
    if (gaps == 7).mean() >= 0.5 and (gaps % 7 == 0).mean() >= 0.9:
        return "week"
    monthly = gaps.min() >= 25 and (gaps <= 35).mean() >= 0.5
    # A few dates a month apart may be chance, unless each is the first of its month.
    if monthly and (len(dates) >= 6 or dates.is_month_start.all()):
        return "month"
    return "day"


def closed_day_notes(traffic: pd.Series) -> list[str]:
    """What to tell people about the days without sales, given daily `Sales.traffic`."""
    open_days = traffic.index.to_frame(index=False)
    if open_days.empty:
        return []
    dates = pd.DatetimeIndex(open_days["date"].unique()).sort_values()
    span = (dates[-1] - dates[0]).days + 1
    notes = []
    if span > len(dates):
        first = dates[np.argmax((dates[1:] - dates[:-1]).days > 1)] + pd.Timedelta(days=1)
        notes.append(
            f"Nothing at all was sold on {span - len(dates):,} of {span:,} days, the first being "
            f"{first:%Y-%m-%d}. Such a day counts as closed, not as a stockout."
        )
    shops = open_days.groupby("location", observed=True)["date"].agg(["min", "max", "size"])
    others_open = dates.searchsorted(shops["max"]) - dates.searchsorted(shops["min"]) + 1
    closing = int((others_open > shops["size"]).sum())
    if closing:
        notes.append(
            f"{closing:,} of {len(shops):,} locations sold nothing on some days when others did. "
            "Such a day counts as closed there, not as a stockout."
        )
    return notes
