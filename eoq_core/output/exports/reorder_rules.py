"""An order plan's reorder points as files to import into Odoo and ERPNext."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.output.exports.spreadsheets import exact_bytes
from eoq_core.schema.sales import NO_LOCATION

_LIMITS = ["discontinued", "order_up_to", "max_stock", "shelf_life", "pack_size", "min_order"]


@dataclass(frozen=True)
class RuleFiles:
    """Two files for the same rules."""

    new: bytes
    """Sets the new reorder points."""
    restore: bytes
    """Puts the usual ones back."""


def raised(plan: pd.DataFrame) -> pd.DataFrame:
    """The rows of an order plan's table whose rule differs from the usual one."""
    return plan[plan["new_reorder_point"] > plan["reorder_point"]]


def odoo_rules(plan: pd.DataFrame, extension: str = "csv") -> RuleFiles:
    """A `stock.warehouse.orderpoint` for each row of an order plan's table.

    A location such as `WH/Stock` is taken for a stock location, any other for a warehouse.
    Without one, Odoo uses the company's first warehouse.
    """
    keys = zip(plan["product"], plan["location"], strict=True)
    rules = pd.DataFrame(
        {"id": [_external_id(*key) for key in keys], "product_id": plan["product"]}, plan.index
    )
    if (plan["location"] != NO_LOCATION).any():
        paths = plan["location"].str.contains("/").all()
        rules["location_id" if paths else "warehouse_id"] = plan["location"]

    def file(point: str) -> bytes:
        # Odoo 19 orders the maximum less its forecast without rounding.
        minimum, lot = _level_and_lot(plan, point, whole_units=True)
        # Imported from the Replenishment screen, a rule would be manual, and never order.
        # That is wanted for a discontinued product: at 0, "auto" orders for a negative forecast.
        stopped = plan.reindex(columns=["discontinued"])["discontinued"].astype(float) > 0
        columns = {"product_min_qty": minimum, "product_max_qty": minimum + lot}
        columns["trigger"] = stopped.map({True: "manual", False: "auto"})
        return exact_bytes(rules.assign(**columns), extension)

    return RuleFiles(file("new_reorder_point"), file("reorder_point"))


def erpnext_rules(
    plan: pd.DataFrame, usual: pd.DataFrame, warehouse: str = "", extension: str = "csv"
) -> RuleFiles:
    """An update of `reorder_levels` for each Item in some rows of an order plan's table.

    The update replaces an item's whole table, so its other warehouses are written too, from the
    `usual_levels` of the catalogue. `warehouse` names the place of rows that have no location.
    """
    others = usual[usual["product"].isin(plan["product"])]
    rows = pd.concat([plan, others.assign(new_reorder_point=others["reorder_point"])])
    keys = ["product", "location"]
    rows = rows.drop_duplicates(keys).sort_values(keys, ignore_index=True)
    places = rows["location"].replace(NO_LOCATION, warehouse.strip())
    if (places == "").any():
        raise InputError(
            "ERPNext needs a warehouse for every rule. Name it as ERPNext does, like 'Stores - AB'."
        )

    def file(point: str) -> bytes:
        level, lot = _level_and_lot(rows, point)
        # ERPNext wants a quantity beside any level. It orders up to the level if that is more.
        lot = lot.mask((level > 0) & (lot == 0), 1.0)
        columns = {
            # A blank ID continues the item above; a repeated one would replace its rows again.
            "ID": rows["product"].mask(rows["product"].duplicated(), ""),
            "reorder_levels.warehouse": places,
            "reorder_levels.warehouse_reorder_level": level,
            "reorder_levels.warehouse_reorder_qty": lot,
            "reorder_levels.material_request_type": "Purchase",
        }
        return exact_bytes(pd.DataFrame(columns), extension)

    return RuleFiles(file("new_reorder_point"), file("reorder_point"))


def _level_and_lot(
    plan: pd.DataFrame, point: str, *, whole_units: bool = False
) -> tuple[pd.Series, pd.Series]:
    """A rule's level, and how far above it an order reaches, within the product's limits."""
    terms = plan.reindex(columns=_LIMITS).astype(float)
    terms = terms.where(terms > 0)
    # A rule of two zeros keeps no stock.
    unwanted = terms["discontinued"].notna() | ((plan[point] <= 0) & (plan["demand"] <= 0))
    room = terms["max_stock"].fillna(np.inf).mask(unwanted, 0.0)
    level = plan[point].round(2)
    if whole_units:
        whole = plan["lot"] % 1 == 0  # Else it is ordered in fractions, as by weight.
        # Odoo orders only below its minimum, so a minimum of 0 would leave an empty shelf empty.
        level = level.mask(whole, np.ceil(level).clip(lower=1))
    level = level.clip(upper=room)
    lot = plan["lot"].mask(terms["order_up_to"].notna(), 0.0)
    return level, lot.clip(upper=np.fmin(room - level, _sold_fresh(plan, terms))).round(2)


def _sold_fresh(plan: pd.DataFrame, terms: pd.DataFrame) -> pd.Series:
    """The whole packs that sell within their shelf life, but no less than can be ordered."""
    pack = terms["pack_size"].fillna(1.0)
    packs = np.floor(plan["demand"] * terms["shelf_life"] / pack)
    return pack * np.maximum(packs, np.ceil(terms["min_order"] / pack).fillna(1.0))


def _external_id(product: str, location: str) -> str:
    """The same for every export, so that Odoo updates its rule. A hash has no dots or spaces."""
    digest = hashlib.sha256(json.dumps([product, location]).encode()).hexdigest()
    return f"__import__.eoq_orderpoint_{digest[:20]}"
