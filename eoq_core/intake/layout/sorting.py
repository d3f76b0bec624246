"""Which table a file holds, going by its name and its columns."""

from __future__ import annotations

from functools import cached_property

from eoq_core.errors import InputError
from eoq_core.intake.formats.choosing import tables_named
from eoq_core.intake.formats.grids import Grid
from eoq_core.intake.knowledge.vocabulary import SIGNS, squashed
from eoq_core.intake.layout.counts import counts_by_location
from eoq_core.intake.layout.grid_layout import Layout, lay_out
from eoq_core.intake.layout.header_rows import find_heading
from eoq_core.intake.layout.headers import rank
from eoq_core.intake.layout.mapping import Mapper
from eoq_core.intake.options import Question, ReadOptions
from eoq_core.schema.product_fields import TERM_FIELDS

_TERMS = TERM_FIELDS.keys() - {"on_hand", "discontinued"}
_ONLY_IN_STOCK = {"reserved", "expiry_date", "lot", "location", "date"}


class Sorter:
    """Lays one grid out as each table at most once."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.options = grid, options
        self._outcomes: dict[str, Layout | InputError] = {}

    def tables(self) -> list[str]:
        """The likeliest table, or none. An item list with its stock may be two."""
        named = [table for table in tables_named(self.grid.name) if self.fits(table)]
        if named and named[0] not in ("stock", "products"):
            return named[:1]
        if not named and (table := self._other_table()):
            return [table]
        lists = self._lists(named_stock="stock" in named)
        return lists or named[:1] or [t for t in ("groups", "products") if self.fits(t)][:1]

    def fits(self, table: str) -> bool:
        """Whether it can be read as the table, if need be after a question."""
        if table == "receipts" and self._is_from_a_till():
            return False
        return isinstance(self._outcome(table), Layout | Question)

    def _other_table(self) -> str | None:
        if not self._has_header("sales", "customer"):
            if self._is_goods_received():
                return "receipts"
            if self._is_purchase_orders():
                return "orders"
        if self.fits("sales") and not self._is_count_with_dates():
            return "sales"
        if self.fits("factors"):
            return "factors"
        if "lead_time" in self._found("products") or "date" in self._found("stock"):
            return None
        if self.fits("outages"):
            return "outages"
        on_order = self._found("orders").keys() & {"due", "received"}
        return "orders" if on_order and not self._has_sign("stock") else None

    def _lists(self, *, named_stock: bool) -> list[str]:
        """Products, stock or both: a count that says more than an item list can hold is stock."""
        stock, products = self._layout("stock"), self._layout("products")
        terms = set() if products is None else _TERMS & products.columns.keys()
        if products and terms == {"price"} and squashed(products.columns["price"].header) == "rate":
            terms = set()  # In a stock report, that is the rate at which it is valued.
        if stock and _is_history(stock):
            return ["stock"]
        if not terms or products is None:
            guessed = stock is None or "on_hand" in stock.guessed
            return ["stock"] if self.fits("stock") and not (guessed and self.fits("groups")) else []
        if stock is None or products.canonical or "on_hand" in stock.guessed:
            return ["products"]
        says_more = stock.across or stock.title_dates or stock.columns.keys() & _ONLY_IN_STOCK
        located = counts_by_location(Mapper(self.grid.name, "stock", stock.others))
        return ["products", "stock"] if says_more or located or named_stock else ["products"]

    def _is_purchase_orders(self) -> bool:
        found = self._found("orders")
        awaited = found.keys() & {"arrived", "received"} or found.get("due", "date") != "date"
        supplied = self._has_header("products", "supplier") and not self._has_sign("stock")
        return bool(found) and (self._has_sign("orders") or bool(supplied and awaited))

    def _is_goods_received(self) -> bool:
        if not self._has_sign("receipts") or self._has_sign("stock") or self._has_sign("awaited"):
            return False
        if "received" in self._found("orders") or not self.fits("receipts"):
            return False
        receipts = self._layout("receipts")
        return receipts is None or all(receipts.columns["date"].cells[:-1])

    def _is_count_with_dates(self) -> bool:
        """A stock list with a quantity and an expiry date would pass for sales."""
        sales = self._found("sales")
        if sales.keys() & {"basket", "customer"} or not self.fits("stock"):
            return False
        layout = self._layout("sales")
        if layout is None:
            return self._has_sign("stock")
        products = layout.columns["product"].filled if "product" in layout.columns else []
        each_once = len(set(products)) == len(products) > 1
        undated = layout.shape == "lines" and "date" not in self._found("stock")
        return undated and "date" in layout.guessed and (each_once or self._has_sign("stock"))

    def _is_from_a_till(self) -> bool:
        """Tills also call their sales receipts. Those name a receipt, a customer or a price."""
        sold = self._found("sales").keys() & {"basket", "customer", "price", "total", "time"}
        bought = self._has_header("products", "supplier") or self._has_sign("receipts")
        return bool(sold) and not bought

    def _has_header(self, table: str, role: str) -> bool:
        return any(rank(table, role, header) is not None for header in self._headers)

    def _has_sign(self, of: str) -> bool:
        if of == "stock" and any(self._has_header("stock", r) for r in ("expiry_date", "reserved")):
            return not self._has_sign("orders") and not self._has_sign("receipts")
        return not SIGNS[of].isdisjoint(map(squashed, self._headers))

    @cached_property
    def _headers(self) -> list[str]:
        return [each.header for each in find_heading(self.grid, "orders", []).fields[:400]]

    def _found(self, table: str) -> dict[str, str]:
        layout = self._layout(table)
        return (
            {role: squashed(each.header) for role, each in layout.columns.items()} if layout else {}
        )

    def _layout(self, table: str) -> Layout | None:
        outcome = self._outcome(table)
        return outcome if isinstance(outcome, Layout) else None

    def _outcome(self, table: str) -> Layout | InputError:
        if table not in self._outcomes:
            try:
                self._outcomes[table] = lay_out(self.grid, table, self.options)
            except InputError as error:
                self._outcomes[table] = error
        return self._outcomes[table]


def _is_history(stock: Layout) -> bool:
    if stock.shape in ("products-by-periods", "periods-by-products"):
        return True
    if "date" not in stock.columns:
        return False
    products = stock.columns["product"].filled
    several_days = len(stock.columns["date"].distinct) > 1
    return stock.canonical or (several_days and len(set(products)) < len(products))
