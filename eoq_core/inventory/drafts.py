"""Today's orders before they are placed: what the plan suggests, and what a buyer typed over it."""

from collections.abc import Collection, Mapping
from datetime import date

import numpy as np
import pandas as pd

from eoq_core.inventory.counts import KEYS
from eoq_core.numerics import TOLERANCE
from eoq_core.steps.step5_reorder import round_up_order

DraftQuantities = Mapping[tuple[str, str], float]
"""By product and location."""

# A slipped digit makes ten times the figure. A buyer who stocks up seldom takes this many times.
_SLIP = 5


def with_drafts(
    rows: pd.DataFrame,
    typed: DraftQuantities,
    today: date,
    ordered: Collection[tuple[str, str]] = (),
) -> pd.DataFrame:
    """Rows of a plan with the `quantity` to order, whether it was `typed`, and its `value`.

    Where what was typed has been `ordered`, the row is done for today.
    """
    own = pd.Series(np.nan, index=rows.index)
    done = pd.Series(False, index=rows.index)
    touched = rows.loc[rows["product"].isin({product for product, _ in typed}), KEYS]
    for label, product, location in touched.itertuples():
        own[label] = typed.get((product, location), np.nan)
        done[label] = (product, location) in ordered
    quantity = own.fillna(rows["order_now"])
    usual_due = pd.Timestamp(today) + pd.to_timedelta(np.ceil(rows["lead_time"]), unit="D")
    return rows.assign(
        quantity=quantity,
        typed=own.notna() & ~done,
        ordered=done,
        value=quantity * rows["cost"],
        due=rows["due"].fillna(usual_due.where(quantity > 0)),
    )


def supplier_drafts(rows: pd.DataFrame) -> pd.DataFrame:
    """`products, lines, value, min_order_value, short_by` by supplier, the most at risk first."""
    ordered = rows[rows["quantity"] > 0]
    drafts = ordered.groupby("supplier", sort=False).agg(
        products=("product", "nunique"),
        lines=("quantity", "size"),
        value=("value", "sum"),
        assumed_costs=("cost_assumed", "sum"),
        min_order_value=("min_order_value", "max"),
        margin_at_risk=("margin_at_risk", "sum"),
    )
    short_by = (drafts["min_order_value"] - drafts["value"]).clip(lower=0).fillna(0.0).round(2)
    return drafts.assign(short_by=short_by).sort_values(
        "margin_at_risk", ascending=False, kind="stable"
    )


def odd_drafts(rows: pd.DataFrame) -> pd.DataFrame:
    """The typed quantities to ask about, with their `fault` and the `allowed` one next above."""
    typed = rows[rows["typed"] & (rows["quantity"] > 0)]
    units = typed["quantity"]
    allowed = round_up_order(units, typed["pack_size"], typed["min_order"])
    faults = {
        "minimum": units < typed["min_order"] - TOLERANCE,
        "packs": allowed > units + TOLERANCE,
        "large": units >= _SLIP * typed[["order_now", "unlimited_quantity", "lot"]].max(axis=1),
        "maximum": (typed["max_stock"] > 0) & (typed["position"] + units > typed["max_stock"]),
    }
    fault = np.select(list(faults.values()), list(faults), "")
    return typed.join(pd.DataFrame({"fault": fault, "allowed": allowed}, typed.index))[fault != ""]


def lines_to_place(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with a quantity. A cost that is only assumed must not reach the supplier."""
    lines = rows[rows["quantity"] > 0]
    columns = [*KEYS, "quantity", "due", "supplier", "pack_size"]
    return lines[columns].assign(cost=lines["cost"].mask(lines["cost_assumed"]))


def as_drafted(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their drafts in place of the plan's quantities."""
    packs = rows["quantity"] / rows["pack_size"].where(rows["pack_size"] > 0)
    return rows.assign(order_now=rows["quantity"], packs=packs)
