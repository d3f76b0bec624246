"""How a grid is laid out: its shape, where its data starts, and which column is which."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from eoq_core.intake import guessing, shapes
from eoq_core.intake.grids import Grid
from eoq_core.intake.headers import Field, find_fields, rank
from eoq_core.intake.mapping import Mapper
from eoq_core.intake.options import ReadOptions, Unrecognised
from eoq_core.intake.vocabulary import Packing, System
from eoq_core.tables import TABLES

_MEASURES = {"sales": "quantity", "stock": "on_hand", "factors": "factor"}
# Headers that show a file to be another table, when it does not look much like sales.
_SIGNS = {
    "products": ["lead_time"],
    "outages": ["start"],
    "orders": ["due"],
    "factors": ["factor", "to"],
}


@dataclass
class Layout:
    grid: Grid
    table: str
    first: int
    """The index of the first row of data."""

    shape: str = "lines"
    columns: dict[str, Field] = field(default_factory=dict)
    across: list[Field] = field(default_factory=list)
    """In every shape but lines, the columns that hold one entry each."""

    packing: Packing | None = None
    system: System | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def measure(self) -> str:
        """What the cells of a wide table hold."""
        return _MEASURES[self.table]

    def where(self, role: str) -> str:
        """The file and column, for a message."""
        column = self.columns.get(role)
        return f'{self.grid.name}, column "{column.header}"' if column else self.grid.name


def lay_out(grid: Grid, table: str, options: ReadOptions) -> Layout:
    """Raises Unrecognised if the grid is not such a table, and Question if it may be several."""
    free_to_guess = not options.shape and not any(options.columns.values())
    if table == "sales" and (
        options.shape == "baskets" or (free_to_guess and shapes.is_basket_list(grid))
    ):
        first, column = shapes.basket_corner(grid)
        return Layout(grid, table, first, "baskets", across=[Field(column, "", ())])
    first, fields = find_fields(grid, table, list(options.columns.values()))
    mapper = Mapper(grid.name, table, fields)
    mapper.follow(options.columns)
    mapper.by_headers()
    layout = Layout(grid, table, first, system=mapper.system, notes=mapper.notes)
    if table in ("sales", "stock"):
        _lay_out_history(layout, mapper, options)
    elif table == "factors" and "factor" not in mapper.found and (across := shapes.matrix(fields)):
        layout.shape, layout.across, mapper.found = "matrix", across, {"from": fields[0]}
    else:
        _require(mapper, TABLES[table].required)
    layout.columns = mapper.found
    return layout


def _lay_out_history(layout: Layout, mapper: Mapper, options: ReadOptions) -> None:
    found = mapper.found
    had_date = "date" in found
    guessing.settle_date(mapper)
    if options.shape != "lines" and (wide := shapes.wide(mapper, options.shape)):
        layout.shape, layout.across = wide
        return
    if layout.table == "stock":
        _lay_out_stock(mapper, options)
        return
    if packed := shapes.packed(mapper):
        layout.shape, (layout.packing, layout.across) = "packed", packed
        _require(mapper, [] if "basket" in found else ["date"])
        return
    _refuse_other_tables(mapper, had_date)
    dated = bool(found.keys() & {"date", "year"})
    if dated:
        guessing.guess_product(mapper)
    undated = "basket" in found and not any(each.dated and not each.numeric for each in mapper.free)
    _require(mapper, ["product"] if dated or undated else ["date", "product"])
    guessing.settle_quantity(mapper)
    if not had_date and len(mapper.notes) > 1 and "quantity" not in found:
        raise Unrecognised(
            f"{mapper.name} does not look like sales: no header names a date, a product or a "
            f"quantity. {mapper.listing()} If it is, map them (--column product=HEADER)."
        )
    guessing.settle_price(mapper)


def _lay_out_stock(mapper: Mapper, options: ReadOptions) -> None:
    found = mapper.found
    _require(mapper, ["product"])
    if not found.keys() & {"in_stock", "out_of_stock"}:
        _require(mapper, ["on_hand"], " (or in_stock)")
        counts_sales = rank("sales", "quantity", found["on_hand"].header) is not None
        if counts_sales and "on_hand" not in mapper.settled and _has(mapper, "sales", "basket"):
            raise Unrecognised(f"{mapper.name} looks like sales, not stock. Add it as sales.")
    if not options.start:
        _require(mapper, ["date"], " (or the day of the count, set as its start (--start))")


def _has(mapper: Mapper, table: str, role: str) -> bool:
    return any(rank(table, role, each.header) is not None for each in mapper.free)


def _refuse_other_tables(mapper: Mapper, had_date: bool) -> None:
    found = mapper.found
    if mapper.settled or ("product" not in found and had_date):
        return
    others = []
    if not found.keys() & {"quantity", "amount", "basket"}:
        others += ["stock" for role in ("on_hand", "in_stock") if _has(mapper, "stock", role)]
    if not had_date and "basket" not in found:
        others[:0] = [
            table
            for table, signs in _SIGNS.items()
            if all(
                any(rank(table, role, each.header) is not None for each in mapper.fields)
                for role in signs
            )
        ]
    if others:
        title = TABLES[others[0]].title.lower()
        raise Unrecognised(
            f"{mapper.name} looks like a table of {title}, not of sales. {mapper.listing()} Add it "
            f"as {title}, or map its columns (--column quantity=HEADER)."
        )


def _require(mapper: Mapper, roles: list[str], remark: str = "") -> None:
    missing = [role for role in roles if role not in mapper.found]
    for role in list(missing):
        # Its cells are not what they should be, which reading them will explain best.
        named = [each for each in mapper.free if re.sub(r"\W", "_", each.header.lower()) == role]
        if named and mapper.is_open(role):
            mapper.found[role] = named[0]
            missing.remove(role)
    if missing:
        raise Unrecognised(
            f"{mapper.name} cannot be read as {TABLES[mapper.table].title.lower()}: it has no "
            f"column for {' or '.join(missing)}{remark}. {mapper.listing()} Add the column, or map "
            f"one (--column {missing[0]}=HEADER)."
        )
