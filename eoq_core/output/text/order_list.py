"""The order list in words. All text is plain."""

from collections.abc import Iterator
from datetime import date
from types import SimpleNamespace
from typing import Any

import pandas as pd

from eoq_core.output.text.event_reasons import short_event
from eoq_core.output.text.reasons import position_arithmetic, quantity, stock_arithmetic
from eoq_core.schema.names import listing
from eoq_core.schema.notation import (
    count_text,
    day_text,
    level_text,
    money_text,
    quantity_text,
    share_text,
)
from eoq_core.schema.policy_names import LOOKAHEAD
from eoq_core.schema.sales import NO_LOCATION

OUTAGE_WORDS = {
    "delay": "Delayed",
    "recall": "Recalled",
    "overdue": "Its order is overdue",
    "gap": "Out before its next delivery",
}
_LOW, _EMPTY, _COMING = "Low stock", "Out of stock", "On its way"
_SHORT_OUTAGE_WORDS = OUTAGE_WORDS | {"overdue": "Order overdue", "gap": "Will not last"}
_CUTS = {
    "delisting": "cut to run out",
    "max_stock": "cut to maximum stock",
    "shelf_life": "cut to shelf life",
    "budget": "put off by the budget",
}


def labels(table: pd.DataFrame) -> pd.Series:
    """Each row's product as people call it: "Aspirin (A-100)", or the code alone."""
    named = (table["name"] != "") & (table["name"] != table["product"])
    return (table["name"] + " (" + table["product"] + ")").where(named, table["product"])


def label(row: pd.Series) -> str:
    place = f"location {row['location']}" if row["location"].isdigit() else row["location"]
    return (row.get("label") or row["name"] or row["product"]) + (f" at {place}" if place else "")


def products_text(rows: pd.DataFrame) -> str:
    """A product that is kept at several locations has several rows, and counts once."""
    products = count_text(rows["product"].nunique(), "product")
    places = rows["location"].nunique()
    return f"{products} at {places:,} locations" if places > 1 else products


def codes_and_names(table: pd.DataFrame) -> pd.DataFrame:
    """`code` and `name` for a table. Where no product has a name, the code is the `name`."""
    named = (table["name"] != "") & (table["name"] != table["product"])
    if not named.any():
        return pd.DataFrame({"name": table["product"]})
    return pd.DataFrame(
        {"name": table["name"].where(named, table["product"]), "code": table["product"]}
    )


def best_sellers_first(table: pd.DataFrame) -> pd.Series:
    """Each product's label, by code, for a list to choose from."""
    products = table.groupby("product").agg(name=("name", "first"), demand=("demand", "sum"))
    products = products.sort_values("demand", ascending=False, kind="stable").reset_index()
    # Nobody would type the double spaces that some names have.
    return labels(products).str.replace(r"\s+", " ", regex=True).set_axis(products["product"])


def narrowed(
    table: pd.DataFrame, text: str = "", supplier: str | None = None, location: str | None = None
) -> pd.DataFrame:
    """The rows of one supplier and location, if given, with `text` in their code or name."""
    if supplier is not None:
        table = table[table["supplier"] == supplier]
    if location is not None:
        table = table[table["location"].isin([location, NO_LOCATION])]
    if text.strip():
        table = table[labels(table).str.contains(text.strip(), case=False, regex=False)]
    return table


def needing_action(rows: pd.DataFrame) -> pd.DataFrame:
    """Of rows with drafts, those to order or expedite, and those whose order a limit took away.

    The most margin at risk comes first, even if all that can be done is to chase an order.
    """
    amounts = rows[["quantity", "order_now", "expedite", "find_elsewhere"]]
    wanted = (amounts > 0).any(axis="columns") | rows["typed"]
    cut = rows["limit"].isin(_CUTS) & (rows["unlimited_quantity"] > 0)
    wanted |= cut | _is_due_later_today(rows)
    urgent = rows[wanted & ~rows["ordered"] & (rows["typed"] | ~rows["charge"])]
    return urgent.sort_values("margin_at_risk", ascending=False, kind="stable")


def _is_due_later_today(rows: pd.DataFrame) -> pd.Series:
    """Watched stock that will fall to its reorder point before the day is over."""
    return (rows["order_day"] == 0) & (rows["order_now"] == 0) & ~rows["stock_assumed"]


def order_headline(rows: pd.DataFrame, currency: str, today: date) -> str:
    """The answer for a plan's `counted` rows, with their drafts."""
    ordering, goods = rows[rows["quantity"] > 0], rows[~rows["charge"] & ~rows["asks_if_wanted"]]
    if ordering.empty and rows["on_hand_doubted"].all():
        return "Count your stock before you order: this list rests on assumed or old figures."
    cost = money_text(ordering["value"].sum(), currency)
    if ordering["cost_assumed"].any():
        cost = f"about {cost}"
    later = goods[goods["order_by"] > pd.Timestamp(today)]
    soon = goods[_is_due_later_today(goods) & ~goods["typed"] & ~goods["ordered"]]
    if len(ordering) == 1:
        row = ordering.iloc[0]
        sentence = f"Order {units(row['quantity'])} of {label(row)} today, for {cost}."
    elif len(ordering):
        sentence = f"Order {products_text(ordering)} today, for {cost}."
    elif len(soon):
        sentence = "Nothing to order this morning."
    elif len(later):
        row = later.iloc[later["order_by"].argmin()]
        sentence = (
            f"Nothing to order today. Next is {label(row)}, by {day_text(row['order_by'], today)}."
        )
    else:
        sentence = "Nothing to order today."
    if len(soon):
        sentence += f" {_subject(soon, 'falls', 'fall')} due later today."
    if len(short := goods[goods["expedite"] + goods["find_elsewhere"] > 0]):
        which = (
            label(short.iloc[0])
            if len(short) == 1
            else f"Stock of {count_text(short['product'].nunique(), 'product')}"
        )
        sentence += f" {which} will run short before the next delivery."
    touched = (goods["outage"] != "") | (goods["buyers_from"] != "")
    if to_count := goods.loc[goods["stock_assumed"] & touched, "product"].nunique():
        sentence += f" Count {count_text(to_count, 'product')} that an outage touches."
    return sentence


def policy_notes(policy: str) -> list[str]:
    """The choice is out of sight, so the list says when it is not the usual one."""
    if policy == LOOKAHEAD:
        return []
    return [f"This list follows the {policy} policy, as chosen under Advanced."]


def _subject(rows: pd.DataFrame, singular: str, plural: str) -> str:
    who = label(rows.iloc[0]) if len(rows) == 1 else products_text(rows)
    return f"{who} {singular if rows['product'].nunique() == 1 else plural}"


def screen_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Rows with their drafts as the screen lists them. No edit changes a column's type."""
    rows = list(table.itertuples())
    shown = codes_and_names(table).assign(
        location=table["location"].where(table["location"] != NO_LOCATION),
        quantity=table["quantity"].where((table["quantity"] > 0) | table["typed"]),
        # What can be typed in comes first, so that no column appears in front of it.
        on_hand=table["on_hand"].round(2),
        value=table["value"].where(table["value"] > 0),
        margin_at_risk=table["margin_at_risk"].where(table["margin_at_risk"] >= 0.5),
        order_by=table["order_by"].where(table["action"] == "order later").astype("M8[s]"),
        days_of_cover=_rounded(table["days_of_cover"]),
        on_order=table["on_order"].where(table["on_order"] > 0),
        # On a laptop the last column may be out of sight, so it is not the one that warns.
        why=[_short_reason(row) for row in rows],
        point=[_points(row) for row in rows],
    )
    return shown if shown["location"].notna().any() else shown.drop(columns="location")


def _rounded(figures: pd.Series) -> pd.Series:
    return figures.round(1).where(figures < 10, figures.round())


def _points(row: Any) -> str:
    if row.discontinued or row.delist_day <= 0:
        return ""
    usual, new = level_text(row.reorder_point), level_text(row.new_reorder_point)
    return usual if usual == new else f"{usual} → {new}"


def _short_reason(row: Any) -> str:
    """A row's state, and all that is worth checking about it."""
    if row.discontinued:
        return "Replaced" if row.replaced_by else "Not reordered"
    if row.charge:
        return "Looks like a fee"
    if row.asks_if_wanted:
        return "Out of stock, or unwanted?"
    on_top = " more" if row.expedite_on_top and row.order_now else ""
    remarks = {
        "changed by you": row.typed,
        "ordered today": row.ordered,
        f"surplus at {row.surplus_at}": row.surplus_at,
        f"{quantity(row.owed)} owed": row.owed,
        f"{quantity(row.expiring)} will expire": row.expiring,
        "unusually large": row.unusual_order and row.order_now,
        "sales have slowed": row.slowed and not row.demand_typed,
        _CUTS.get(row.limit, ""): row.limit in _CUTS and not row.stock_assumed,
        f"expedite {quantity(row.expedite)}{on_top}": row.expedite,
        f"find {quantity(row.find_elsewhere)} elsewhere": row.find_elsewhere,
        "recount": row.book_stock < 0 or row.stock_old,
        "demand typed in": row.demand_typed,
        "few sales": row.thin and not row.demand_typed,
        "stock estimated": row.bridged > 0 and not row.stock_old,
    }
    state, found = _state(row), [text for text, holds in remarks.items() if holds]
    # The column is narrow, so a state that the row's figures show gives way to any remark.
    said = found if found and state in (_LOW, _EMPTY, _COMING) else [state, *found]
    text = ", ".join(said)
    return text[0].upper() + text[1:]


def _state(row: Any) -> str:
    if row.delist_day <= 0:
        return short_event(row)
    if row.stock_assumed and (row.demand or row.new_reorder_point):
        return "Count it today" if row.outage or row.buyers_from else "Not counted"
    if event := short_event(row):
        return event
    if row.outage:
        empty = row.outage == "gap" and not row.on_hand
        return _EMPTY if empty else _SHORT_OUTAGE_WORDS[row.outage]
    if row.buyers_from:
        return "Extra buyers"
    if row.limit == "minimum" and row.order_now:
        return "Fills the minimum"
    if row.unlimited_quantity or (row.demand and row.position < row.reorder_point):
        return _LOW
    if row.order_day == 0:
        return "Due later today"
    if row.on_order:
        return _COMING
    if row.expedite:
        return _LOW
    return "Enough stock" if row.demand else "No demand"


def fee_names(rows: pd.DataFrame) -> pd.Series:
    """The names of what looks like postage or a fee, by code, the largest takings first."""
    fees = rows[rows["charge"]].drop_duplicates("product").set_index("product", drop=False)
    takings = (fees["demand"] * fees["price"]).sort_values(ascending=False, kind="stable")
    return fees["name"].mask(fees["name"] == "", fees["product"])[takings.index]


def fees_proposal(fees: pd.Series) -> str:
    names = listing(list(fees))
    if len(fees) == 1:
        return f"{names} looks like postage or a fee, and is not ordered."
    return f"{names} look like postage or fees, and are not ordered."


def silent_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """The products that have stopped selling for a reason that the data does not tell."""
    silent = rows[rows["asks_if_wanted"]]
    takings = silent["usual_demand"] * silent["price"]
    return silent.assign(name=labels(silent)).loc[takings.sort_values(ascending=False).index]


def silent_headline(silent: pd.DataFrame, when: str = "") -> str:
    who = _subject(silent, "has", "have")
    return f"{who} {when}stopped selling. Out of stock, or no longer wanted?"


def overstocked(table: pd.DataFrame) -> pd.DataFrame:
    """The goods with too much stock, the most money first."""
    over = table[(table["overstock"] > 0) & ~table["charge"]]
    return over.sort_values("overstock_value", ascending=False, kind="stable")


def overstock_headline(table: pd.DataFrame, currency: str) -> str:
    over = overstocked(table)
    if table["stock_assumed"].all():
        return "Count your stock to see whether any of it is too much."
    if over.empty:
        return "No product has more stock than it needs."
    which = label(over.iloc[0]) if len(over) == 1 else products_text(over)
    value = money_text(over["overstock_value"].sum(), currency)
    if over["cost_assumed"].any():
        value = f"About {value}"
    return f"{value} is tied up in too much stock of {which}."


def overstock_rows(rows: pd.DataFrame) -> pd.DataFrame:
    shown = codes_and_names(rows).assign(
        location=rows["location"].where(rows["location"] != NO_LOCATION),
        overstock_value=rows["overstock_value"],
        **{
            name: _rounded(rows[name])
            for name in ("overstock", "on_hand", "demand", "days_of_cover")
        },
        on_order=rows["on_order"].where(rows["on_order"] > 0),
    )
    return shown.dropna(axis="columns", how="all")


def order_working(row: pd.Series, today: date) -> Iterator[str]:
    """A row's arithmetic, line by line."""
    if arithmetic := stock_arithmetic(SimpleNamespace(**row.to_dict()), today):
        yield arithmetic
    if row[["on_order", "expiring", "owed"]].any() and not row["stock_assumed"]:
        yield f"Stock position: {position_arithmetic(row)} units."
    if row["discontinued"] or row["delist_day"] <= 0:
        return
    days = count_text(row["protection_days"], "day")
    if (wait := row["protection_days"] - row["lead_time"]) > 0:
        yield (
            f"An order must cover {days}: a lead time of {quantity_text(row['lead_time'])}, and "
            f"{quantity_text(wait)} until the next chance to order."
        )
    usual = level_text(row["reorder_point"])
    likely = round(row["demand"] * row["protection_days"])
    safety = level_text(row["reorder_point"] - likely)
    yield (
        f"Reorder point: {quantity(row['demand'])} a day × {days} is about {likely:,}. A safety "
        f"stock of {safety}, for a service level of {share_text(row['service_level'])}, "
        f"makes it {usual}."
    )
    if row["undershoots"]:
        yield "It allows for stock that has fallen below the point by the morning that you look."
    if row["own_safety_stock"]:
        yield f"The safety stock is at least your own, of {quantity(row['own_safety_stock'])}."
    ahead = level_text(row["reorder_point"] + row["ahead"])
    if ahead != usual:
        yield f"This order must last until deliveries resume, which raises it to {ahead}."
    if (new := level_text(row["new_reorder_point"])) != ahead:
        yield f"Buyers who move here from substitutes raise it to {new}."
    if row["forgone"]:
        yield f"Sales lost before a delivery need no cover: {quantity(row['forgone'])} less."
    if row["order_now"] > 0:
        yield _quantity_working(row)


def _quantity_working(row: pd.Series) -> str:
    raw, unlimited, ordered = map(
        quantity, row[["raw_quantity", "unlimited_quantity", "order_now"]]
    )
    if row["limit"] == "minimum":
        line = f"Quantity: {ordered}, towards the supplier's minimum order value"
        raw = unlimited = ordered
    elif row["order_up_to"]:
        line = f"Quantity: {raw} to reach the reorder point"
    elif (times := round(row["raw_quantity"] / row["order_quantity"])) > 1:
        line = f"Quantity: {times} × the usual order of {quantity(row['order_quantity'])} = {raw}"
    else:
        line = f"Quantity: the usual order of {raw}"
    if unlimited != raw:
        line += f", rounded to {unlimited}"
    if ordered != unlimited:
        line += f", and cut to {ordered}"
    if row["pack_size"] not in (0, 1):
        line += f", which is {quantity(row['packs'])} × a pack of {quantity(row['pack_size'])}"
    return f"{line}."


def units(value: float) -> str:
    """Units to order or receive, which are not rounded as estimates are."""
    return f"{quantity(value)} unit{'' if value == 1 else 's'}"
