"""Sales and other dated tables as they stood on an earlier day."""

from datetime import date

import pandas as pd

from eoq_core.intake.reduction.local import reduce_lines
from eoq_core.intake.reduction.totals import usual_prices
from eoq_core.intake.scratch import open_scratch
from eoq_core.schema.sales import Baskets, Sales

_LAST_DAY = {
    "day": pd.DateOffset(days=0),
    "week": pd.DateOffset(days=6),
    "month": pd.DateOffset(months=1, days=-1),
}


def sales_until(sales: Sales | None, day: date) -> Sales | None:
    """The same sales, unless they go on after `day`.

    A week or month that ends later is then left out, and the baskets are counted again.
    """
    if sales is None or sales.totals.empty or sales.totals["date"].max() <= pd.Timestamp(day):
        return sales
    dates = pd.DatetimeIndex(sales.totals["date"].unique())
    complete = dates[dates + _LAST_DAY[sales.period] <= pd.Timestamp(day)]
    totals = sales.totals[sales.totals["date"].isin(complete)].reset_index(drop=True)
    codes = totals["product"].cat.categories
    units = totals.groupby("product", observed=True)["quantity"].sum().round(9)
    prices = usual_prices(totals)
    catalogue = sales.catalogue.loc[units.index.astype(str)].assign(
        units=units.to_numpy(), price=prices.set_axis(codes[prices.index])
    )
    catalogue = catalogue.sort_values("units", ascending=False, kind="stable")
    end = complete.max() + _LAST_DAY[sales.period] if len(complete) else None
    return Sales(totals, catalogue, sales.period, _baskets_until(sales.baskets, end))


def _baskets_until(baskets: Baskets | None, end: pd.Timestamp | None) -> Baskets | None:
    """None if the baskets were not kept, since their counts hold the later days too."""
    if baskets is None or baskets.contents is None or end is None:
        return None
    earlier = baskets.contents[baskets.contents["date"] <= end]
    if earlier.empty:
        return None
    with open_scratch() as scratch:
        lines = scratch.view(
            f"""SELECT date::DATE AS date, product::VARCHAR AS product, 1::DOUBLE AS quantity,
                       basket::VARCHAR AS basket, nullif(customer, -1)::VARCHAR AS customer
                FROM {scratch.upload(earlier)}"""
        )
        return reduce_lines(scratch.connection, lines, period="day").sales.baskets


def rows_until(table: pd.DataFrame | None, day: date) -> pd.DataFrame | None:
    """The rows that are not dated after `day`. A count without a date is that day's."""
    if table is None:
        return None
    table = dated(table, day)
    later = table["date"] > pd.Timestamp(day)
    return table[~later].reset_index(drop=True) if later.any() else table


def dated(table: pd.DataFrame, day: date) -> pd.DataFrame:
    """The table with `day` as the date of the rows that have none."""
    if table["date"].notna().all():
        return table
    return table.assign(date=table["date"].fillna(pd.Timestamp(day)))
