"""Sales and other dated tables as they stood on an earlier day."""

from datetime import date

import pandas as pd

from eoq_core.intake.reduction.totals import usual_prices
from eoq_core.schema.sales import Sales

_LAST_DAY = {
    "day": pd.DateOffset(days=0),
    "week": pd.DateOffset(days=6),
    "month": pd.DateOffset(months=1, days=-1),
}


def sales_until(sales: Sales | None, day: date) -> Sales | None:
    """The same sales, unless they go on after `day`.

    A week or month that ends later is then left out. So are the baskets, which were counted over
    the whole history.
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
    return Sales(
        totals, catalogue.sort_values("units", ascending=False, kind="stable"), sales.period
    )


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
