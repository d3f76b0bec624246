"""One product in words. All text is plain."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from eoq_core.output.text.order_list import label, units
from eoq_core.schema.notation import count_text, day_text, quantity_text
from eoq_core.schema.sales import Sales

SOURCE_WORDS = {
    "assumed": "assumed",
    "edited": "typed in",
    "file": "from your file",
    "sales": "from sales",
    "stock": "from your count",
    "eoq": "the EOQ",
    "supplier": "its supplier's",
    "settings": "as for all",
}


def product_headline(row: pd.Series, today: date) -> str:
    """The answer for a row of the plan."""
    name = label(row)
    state = f"{name} sells about {quantity_text(row['demand'])} a day"
    if not row["demand"]:
        state = f"{name} is not expected to sell"
    if row["stock_assumed"]:
        return f"{state}, and its stock has not been counted."
    if not row["on_hand"]:
        state += ", and is out of stock."
    elif row["days_of_cover"] < 365:
        lasting = count_text(row["days_of_cover"], "day")
        state += f", and has {units(row['on_hand'])} for {lasting}."
    else:
        state += f", and has {units(row['on_hand'])}."
    if row["discontinued"]:
        return f"{state} It is not reordered."
    if row["order_now"]:
        return f"{state} Order {units(row['order_now'])} today."
    if pd.notna(row["order_by"]) and row["order_by"].date() > today:
        return f"{state} Order by {day_text(row['order_by'], today)}."
    return state


def substitute_rows(
    factors: pd.DataFrame, product: str, names: Mapping[str, str], *, gained: bool
) -> pd.DataFrame:
    """`product, name, factor, basis` of whose buyers it gains, or else where its own go."""
    own, other = ("to", "from") if gained else ("from", "to")
    links = factors[(factors[own] == product) & (factors["factor"] > 0)]
    links = links.sort_values("factor", ascending=False, kind="stable")
    return pd.DataFrame(
        {
            "product": links[other],
            "name": [names.get(code) or code for code in links[other]],
            "factor": links["factor"] * 100,
            "basis": links.get("kind", ""),
        }
    )


def sales_by_size(sales: Sales | None, product: str, location: str) -> dict[date, str]:
    """Each period in which a product sold, in words, the largest first."""
    if sales is None:
        return {}
    totals = sales.totals[sales.totals["product"] == product]
    own = totals[totals["location"] == location].sort_values("quantity", ascending=False)
    when = "on" if sales.period == "day" else f"in the {sales.period} of"
    return {
        day.date(): f"{units(sold)} {when} {day_text(day)}"
        for day, sold in zip(own["date"], own["quantity"], strict=True)
    }


def days_left_out(left_out: pd.DataFrame | None, product: str, location: str) -> list[date]:
    if left_out is None:
        return []
    own = left_out[(left_out["product"] == product) & (left_out["location"] == location)]
    return list(own["date"].dt.date)
