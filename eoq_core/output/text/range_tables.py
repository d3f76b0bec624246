"""The tables of the Range screen: its rows as they are listed, and as they are downloaded."""

import pandas as pd

from eoq_core.output.text.deliveries import NO_SUPPLIER
from eoq_core.output.text.range import Labels
from eoq_core.schema.notation import money_text

HEADINGS = {
    "product": "Product",
    "name": "Name",
    "supplier": "Supplier",
    "location": "Location",
    "days_out": "Days out",
    "suspected_days": "Days only suspected",
    "units": "Units a year",
    "missed": "Units missed",
    "recovered": "Units won back",
    "lost": "Units lost",
    "won_back": "Margin won back",
    "net_cost": "Net cost",
    "net_cost_low": "Net cost, at least",
    "net_cost_high": "Net cost, at most",
    "knock_on": "Knock-on cost",
    "hit": "Worst-hit substitute",
    "margin": "Margin a year",
    "kept": "Margin kept",
    "net_loss": "Net loss a year",
    "staying": "Share who stay",
    "relies_on": "Main substitute",
    "stock_value": "Stock freed",
    "on_assumed_factors": "Margin on assumed factors",
    "could_go": "Could go",
    "dropped": "Ticked",
    "overstock": "Units too many",
    "overstock_value": "Tied up",
    "on_hand": "On hand",
    "on_order": "On order",
    "demand": "Sells a day",
    "days_of_cover": "Days left",
    "stock_assumed": "Stock is assumed",
}


def for_download(table: pd.DataFrame) -> pd.DataFrame:
    """Under headings for people, without the columns that are blank."""
    blank = [
        name for name in ("name", "supplier", "location") if name in table and not table[name].any()
    ]
    return table.drop(columns=blank).filter(HEADINGS).round(2).rename(columns=HEADINGS)


def loss_rows(rows: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    """Past stockouts by product or supplier."""
    ends = zip(rows["net_cost_low"], rows["net_cost_high"], strict=True)
    shown = _missed_rows(rows, labels).assign(
        likely=[f"{money_text(low)} to {money_text(high)}" for low, high in ends],
        days_out=rows["days_out"],
    )
    suspected = 100 * rows["suspected_days"] / rows["days_out"]
    return shown.assign(suspected=suspected) if suspected.round().nunique() > 1 else shown


def risk_rows(rows: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    shown = _missed_rows(rows, labels)
    if rows["location"].any():
        shown["location"] = rows["location"]
    if rows["hit"].any():
        shown = shown.assign(
            knock_on=rows["knock_on"].where(rows["hit"] != ""), hit=rows["hit"].map(labels)
        )
    if rows["stock_assumed"].nunique() > 1:
        shown["stock"] = rows["stock_assumed"].map({True: "assumed", False: ""})
    return shown


def delisting_rows(rows: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    return rows[["dropped", "units", "margin", "recovered", "net_loss", "stock_value"]].assign(
        name=rows["product"].map(labels),
        penalty=rows["net_loss"] - rows["margin"] + rows["recovered"],
        staying=100 * rows["staying"],
        relies_on=rows["relies_on"].map(labels).astype("str").fillna(""),
        assumed=_assumed(rows["on_assumed_factors"], rows["recovered"]),
    )


def _missed_rows(rows: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    names = (
        rows["product"].map(labels)
        if "product" in rows
        else rows["supplier"].replace("", NO_SUPPLIER)
    )
    shown = rows[["net_cost", "missed", "recovered", "lost"]].assign(name=names)
    if rows["missed"].max() >= 10:  # They are shown whole, and must still add up.
        shown["lost"] = rows["missed"].round() - rows["recovered"].round()
    if rows["won_back"].any():
        shown["assumed"] = _assumed(rows["on_assumed_factors"], rows["won_back"])
    return shown


def _assumed(part: pd.Series, whole: pd.Series) -> pd.Series:
    """In percent, and blank where nothing is won back."""
    return 100 * part / whole.where(whole > 0)
