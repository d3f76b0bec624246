"""Out of stock, or no longer wanted? What the shelf says about a product that stopped selling."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from eoq_core.forecast.availability.slots import ratio
from eoq_core.forecast.availability.stockouts import DELISTED_AFTER_DAYS
from eoq_core.forecast.catalogue import KEYS, Forecast
from eoq_core.forecast.demand import Array
from eoq_core.forecast.gamma_demand import GammaDemand
from eoq_core.schema.sales import NO_LOCATION

SALES_MISSED = 7.0
"""A silence is remarked on once so many periods with a sale were due in it."""
_DAYS_COMPARED = 28


def settle_silences(
    forecast: Forecast,
    today: date,
    counts: list[pd.DataFrame | None],
    outages: pd.DataFrame | None = None,
) -> Forecast:
    """The forecast, with each "unknown" silence that stock or an outage explains.

    Each of `counts` has `product, location, date` and `on_hand` or `in_stock`.
    """
    facts = forecast.facts
    unknown = facts[facts["silence"] == "unknown"].rename_axis("series").reset_index()
    if unknown.empty:
        return forecast
    is_empty, has_stock = _read_counts(unknown, counts, pd.Timestamp(today))
    if outages is not None:
        going_on, ended = _read_outages(unknown, outages, pd.Timestamp(today))
        is_empty |= ended | (going_on & ~has_stock)
    out, fell = (unknown["series"][which].to_numpy() for which in (is_empty, has_stock & ~is_empty))

    silence, series = facts["silence"].copy(), np.arange(len(facts))
    silence.iloc[out], silence.iloc[fell] = "out", "fell"
    series[out] += len(facts)
    expected = GammaDemand.joined([forecast.expected, forecast.usual]).take(series)
    has_fallen = np.isin(np.arange(len(facts)), fell)
    expected = _fallen(expected, forecast.usual, facts["sales_missed"].to_numpy(), has_fallen)
    return Forecast(facts.assign(silence=silence), expected, forecast.usual)


def _fallen(
    expected: GammaDemand, usual: GammaDemand, missed: Array, has_fallen: np.ndarray
) -> GammaDemand:
    """The demand, at no more than a rate that could have gone unseen, and in smaller lumps."""
    # Jeffreys' estimate of a rate at which nothing happened: half a sale, give or take √2 times.
    remaining = 0.5 / (1 + missed)
    # The longer a silence goes on, the likelier it is that no rate at all remains.
    remaining *= SALES_MISSED / np.maximum(missed, SALES_MISSED)
    cut = ratio(remaining * usual.total(_DAYS_COMPARED), expected.total(_DAYS_COMPARED)).clip(max=1)
    noise = np.minimum(expected.noise, np.maximum(usual.noise * remaining, 1))
    return replace(
        expected,
        share=np.where(has_fallen, expected.share * cut, expected.share),
        noise=np.where(has_fallen, noise, expected.noise),
        level_error=np.where(has_fallen, expected.level_error.clip(max=2), expected.level_error),
    )


def _read_counts(
    silent: pd.DataFrame, tables: list[pd.DataFrame | None], today: pd.Timestamp
) -> tuple[np.ndarray, np.ndarray]:
    """Whether the latest count in each silence shows an empty shelf, and whether it shows stock."""
    columns = [*KEYS, "date", "on_hand", "in_stock", "source"]
    given = [
        _rows_for(silent, each.reindex(columns=columns)) for each in tables if each is not None
    ]
    if not given:
        return np.zeros(len(silent), bool), np.zeros(len(silent), bool)
    counts = pd.concat(given)
    counts["stock"] = counts["on_hand"].astype(float).fillna(counts["in_stock"].astype(float))
    counts["date"] = pd.to_datetime(counts["date"]).fillna(today)
    counts["day"] = (counts["date"] - counts["silent_since"]).dt.days
    # A count at the close of the last day of sales is the first of the silence.
    counts = counts[counts["stock"].notna() & (counts["day"] >= -1)]
    by_day = counts.groupby(["series", "day"])["stock"].max().reset_index()
    latest = by_day.drop_duplicates("series", keep="last").set_index("series")
    latest = latest.reindex(silent["series"])
    first_empty = by_day[by_day["stock"] <= 0].groupby("series")["day"].min()
    # A shelf first found empty months after the last sale may be empty because nobody wants it.
    # So may one whose silence has outlasted its whole time on sale.
    on_sale = (silent["history_days"] - silent["silent_days"]).to_numpy()
    in_time = first_empty.reindex(silent["series"]) <= on_sale.clip(0, DELISTED_AFTER_DAYS)
    # A planner who types the 0 is answering that very question.
    typed = counts.loc[(counts["source"] == "edited") & (counts["stock"] <= 0), "series"]
    is_empty = (latest["stock"] <= 0) & (in_time | latest.index.isin(typed))
    has_stock = (latest["stock"] > 0) & (latest["day"] >= 0)
    return is_empty.to_numpy(copy=True), has_stock.to_numpy(copy=True)


def _read_outages(
    silent: pd.DataFrame, outages: pd.DataFrame, today: pd.Timestamp
) -> tuple[np.ndarray, np.ndarray]:
    """Whether an outage is going on, and whether one covered most of the silence and ended."""
    found = _rows_for(silent, outages[[*KEYS, "start", "end"]])
    start, end = pd.to_datetime(found["start"]), pd.to_datetime(found["end"]).fillna(today)
    going_on = (start <= today) & (end >= today)
    covered = (end - start.clip(lower=found["silent_since"])).dt.days + 1
    ended = (end < today) & (covered > found["silent_days"] / 2)
    series = silent["series"].to_numpy()
    return np.isin(series, found["series"][going_on]), np.isin(series, found["series"][ended])


def _rows_for(silent: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """The table's rows beside the series that they speak of. No location means every one."""
    table = table[table["product"].isin(silent["product"])].astype(dict.fromkeys(KEYS, "str"))
    anywhere = table["location"].fillna(NO_LOCATION) == NO_LOCATION
    anywhere |= (silent["location"] == NO_LOCATION).all()
    everywhere = silent.merge(table[anywhere].drop(columns="location"), on="product")
    return pd.concat([everywhere, silent.merge(table[~anywhere], on=KEYS)], ignore_index=True)
