"""What a sales line's document says about it, as further cells, in SQL that every source runs."""

from __future__ import annotations

from collections.abc import Callable

from eoq_core.intake.layout.grid_layout import Layout

REPEATS, DOCUMENT = "repeats", "document"
# Odoo numbers each kind of document in a series of its own.
_SERIES = {
    "INV/": "Invoice",
    "RINV/": "Credit note",
    "BILL/": "Vendor bill",
    "RBILL/": "Vendor credit",
}


def derived_cells(layout: Layout, text: Callable[[str], str]) -> dict[str, str]:
    """`text` gives SQL for the cell of a role."""
    columns, cells = layout.columns, {}
    if layout.table != "sales" or layout.shape != "lines" or "basket" not in columns:
        return {}
    if "parent" in columns:
        # A variant's line may say again what its parent's line has said.
        alike = ", ".join(
            text(role) for role in ("basket", "product", "quantity") if role in columns
        )
        is_child = f"COALESCE({text('parent')}, '') NOT IN ('', '0', 'NULL')"
        parents = f"SUM(CASE WHEN {is_child} THEN 0 ELSE 1 END) OVER (PARTITION BY {alike})"
        cells[REPEATS] = f"CASE WHEN {is_child} AND {parents} > 0 THEN 'yes' END"
    if any(number.startswith(("INV/", "RINV/")) for number in columns["basket"].filled):
        kinds = " ".join(
            f"WHEN SUBSTR({text('basket')}, 1, {len(series)}) = '{series}' THEN '{kind}'"
            for series, kind in _SERIES.items()
        )
        cells[DOCUMENT] = f"CASE {kinds} END"
    return cells
