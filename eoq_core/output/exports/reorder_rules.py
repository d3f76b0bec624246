"""An order plan's reorder points as files to import into Odoo and ERPNext."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.output.exports.spreadsheets import exact_bytes
from eoq_core.schema.sales import NO_LOCATION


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
        level, lot = _level_and_lot(plan, point)
        minimum = _odoo_minimum(level, lot)
        # Imported from the Replenishment screen, a rule would be manual, and never order.
        columns = {"product_min_qty": minimum, "product_max_qty": minimum + lot, "trigger": "auto"}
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


def _level_and_lot(plan: pd.DataFrame, point: str) -> tuple[pd.Series, np.ndarray]:
    level = plan[point].round(2)
    # Both systems leave a rule of two zeros alone, so what nobody buys is not ordered.
    return level, np.where((level > 0) | (plan["demand"] > 0), plan["lot"], 0.0)


def _odoo_minimum(level: pd.Series, lot: np.ndarray) -> np.ndarray:
    """The reorder point in whole units, unless the product is ordered in fractions, as by weight.

    Odoo 19 orders the maximum less its forecast without rounding. Every version orders only below
    the minimum, so a minimum of 0 would leave an empty shelf empty.
    """
    whole = np.maximum(np.ceil(level), np.where(lot > 0, 1, 0))
    return np.where(lot % 1 == 0, whole, level)


def _external_id(product: str, location: str) -> str:
    """The same for every export, so that Odoo updates its rule. A hash has no dots or spaces."""
    digest = hashlib.sha256(json.dumps([product, location]).encode()).hexdigest()
    return f"__import__.eoq_orderpoint_{digest[:20]}"
