"""Which table a file holds, going by its name and its columns."""

from __future__ import annotations

from functools import cached_property

from eoq_core.errors import InputError
from eoq_core.intake.formats.choosing import tables_named
from eoq_core.intake.formats.grids import Grid
from eoq_core.intake.knowledge.vocabulary import PACK_UNITS, SIGNS, event_kind, squashed, words_of
from eoq_core.intake.layout import evidence
from eoq_core.intake.layout.counts import counts_by_location
from eoq_core.intake.layout.grid_layout import Layout, lay_out
from eoq_core.intake.layout.header_rows import find_heading
from eoq_core.intake.layout.headers import rank
from eoq_core.intake.layout.mapping import Mapper
from eoq_core.intake.options import Question, ReadOptions
from eoq_core.intake.parsing.dates import spell_cell
from eoq_core.intake.parsing.days import Numbered
from eoq_core.schema.events import OUTAGE_KINDS
from eoq_core.schema.product_fields import TERM_FIELDS

_TERMS = TERM_FIELDS.keys() - {"on_hand", "discontinued"}
_ORDERING_TERMS = {"lead_time", "order_days", "review_period", "pack_size", "min_order"}
_ONLY_IN_STOCK = {"reserved", "expiry_date", "lot", "location", "date"}


class Sorter:
    """Lays one grid out as each table at most once."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.options = grid, options
        self._outcomes: dict[str, Layout | InputError] = {}

    def tables(self) -> list[str]:
        """The likeliest table, or none. An item list with its stock may be two."""
        if self._is_events():
            return ["events"]
        named = [table for table in tables_named(self.grid.name) if self.fits(table)]
        if named and named[0] not in ("stock", "products"):
            return self._with_stock(named[0])
        if not named and (table := self._other_table()):
            return self._with_stock(table)
        lists = self._lists(named_stock="stock" in named)
        return lists or named[:1] or [t for t in ("groups", "products") if self.fits(t)][:1]

    def is_sure(self, table: str) -> bool:
        """Whether something in the file speaks for the table, beyond its being readable as one."""
        layout, named = self._layout(table), tables_named(self.grid.name)
        if layout is None:  # Not even its columns are plain.
            return table in named
        if table == "sales":
            return evidence.shows_sales(layout, is_named=table in named)
        return evidence.shows_table(layout, is_named=table in named)

    def fits(self, table: str) -> bool:
        """Whether it can be read as the table, if need be after a question."""
        if table == "receipts" and self._is_from_a_till():
            return False
        return isinstance(self._outcome(table), Layout | Question)

    def _is_events(self) -> bool:
        """Whether it has spans of days that the table of outages could not hold."""
        events = self._layout("events")
        if events is None:
            return False
        found = events.columns
        if "kind" not in found:
            spans = "end" in found and "quantity" not in self._found("orders")
            return spans and self._found("products").keys() & _TERMS <= {"price"}
        kinds = [event_kind(word) for word in found["kind"].filled]
        if 2 * kinds.count(None) > len(kinds) or "quantity" in self._found("orders"):
            return False
        of_products = "product" in found and all(found["product"].cells)
        return not (of_products and set(kinds) <= set(OUTAGE_KINDS) and self.fits("outages"))

    def _with_stock(self, table: str) -> list[str]:
        """Daily totals may have each day's closing stock beside the units sold."""
        sales = self._layout("sales") if table == "sales" else None
        if sales is None or sales.shape != "lines" or "basket" in sales.columns:
            return [table]
        stock = self._layout("stock")
        if stock is None or not self._has_own_count(stock) or not _is_daily_count(stock):
            return [table]
        return [table, "stock"]

    def _has_own_count(self, stock: Layout) -> bool:
        """Whether a header names the stock on hand, and could not be that of units sold."""
        count = stock.columns.get("on_hand")
        if count is None or "on_hand" in stock.guessed or squashed(count.header) in PACK_UNITS:
            return False
        named = rank("stock", "on_hand", count.header)
        return named is not None and rank("sales", "quantity", count.header) is None

    def _other_table(self) -> str | None:
        # On a purchase order, the "Buyer" is the firm's own.
        has_buyer = "buyer" in map(squashed, self._headers) and self._has_sign("orders")
        if has_buyer and self._has_header("products", "supplier") and self._is_purchase_orders():
            return "orders"
        if not self._has_header("sales", "customer"):
            if self._is_goods_received():
                return "receipts"
            if self._is_purchase_orders():
                return "orders"
            if self._is_purchase_register():
                return "receipts"
            # Purchases that cannot be read must not pass for sales.
            supplied = self._has_header("products", "supplier") and not self._has_sign("sales")
            if supplied and self._has_sign("orders") and not self._counted:
                return "orders"
        if self.fits("sales") and not self._is_count_with_dates() and not self._is_item_list():
            return "sales"
        if self.fits("factors"):
            return "factors"
        if "lead_time" in self._found("products") or "date" in self._found("stock"):
            return None
        if self.fits("outages") and not self._counted:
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
        by_location = counts_by_location(Mapper(self.grid.name, "stock", stock.others))
        count = stock.columns.get("on_hand")
        located = count is not None and count.index in {each.index for each in by_location}
        listed = {each.index for each in products.columns.values()}
        left_out = count is not None and count.index not in listed
        both = says_more or located or left_out or named_stock
        return ["products", "stock"] if both else ["products"]

    def _is_purchase_orders(self) -> bool:
        found = self._found("orders")
        awaited = found.keys() & {"arrived", "received"} or found.get("due", "date") != "date"
        supplied = self._has_header("products", "supplier")
        supplied = supplied and not self._has_sign("stock") and not self._has_sign("sales")
        # A customer's order may have a quantity delivered, but not one received.
        is_received = "received" in found and "deliver" not in found["received"]
        is_received = is_received and not self._has_sign("stock") and not self._counted
        signed = self._has_sign("orders") or self._is_titled_orders()
        return bool(found) and (signed or bool(supplied and awaited) or is_received)

    def _is_titled_orders(self) -> bool:
        orders = self._layout("orders")
        if orders is None:
            return False
        titles = [cell for row in self.grid.head[: max(orders.first - 1, 0)] for cell in row]
        return bool(orders.title_dates) or any("purchaseorder" in squashed(cell) for cell in titles)

    @cached_property
    def _counted(self) -> dict[str, str]:
        """The columns as stock, if one is sure to hold a count."""
        stock = self._layout("stock")
        return self._found("stock") if stock and self._has_own_count(stock) else {}

    def _is_goods_received(self) -> bool:
        if not self._has_sign("receipts") or self._has_sign("stock") or self._has_sign("awaited"):
            return False
        if "received" in self._found("orders") or not self.fits("receipts"):
            return False
        receipts = self._layout("receipts")
        return receipts is None or all(receipts.columns["date"].cells[:-1])

    def _is_purchase_register(self) -> bool:
        """Lines that name a supplier where sales would name the customer: before the product."""
        receipts = self._layout("receipts")
        if receipts is None or self._counted or "location" in receipts.columns:
            return False
        words = {word for text in (self.grid.name, *self._headers) for word in words_of(text)}
        before = map(squashed, self._headers[: receipts.columns["product"].index])
        return words.isdisjoint(SIGNS["sales"]) and not SIGNS["purchases"].isdisjoint(before)

    def _is_count_with_dates(self) -> bool:
        """A stock list with a quantity and an expiry date would pass for sales."""
        sales, layout = self._found("sales"), self._layout("sales")
        if "customer" in sales or not self.fits("stock"):
            return False
        if layout is None:
            return self._has_sign("stock") or bool(self._counted)
        unsure = "quantity" in layout.guessed or not sales.keys() & {"quantity", "basket"}
        if self._counted and layout.shape == "lines" and unsure:
            return "basket" not in sales or "date" not in self._counted
        if self._counted and self._has_sign("ledger"):
            return True
        if "basket" in sales:
            return False
        products = layout.columns["product"].filled if "product" in layout.columns else []
        each_once = len(set(products)) == len(products) > 1
        undated = layout.shape == "lines" and "date" not in self._found("stock")
        header = layout.columns["date"].header if "date" in sales else "date"
        unnamed = rank("sales", "date", header) is None or "created" in words_of(header)
        return undated and unnamed and (each_once or self._has_sign("stock"))

    def _is_item_list(self) -> bool:
        """Whether it has counts or terms of ordering, and only its shape would make sales of it."""
        sales = self._layout("sales")
        if sales is None:
            return False
        if self._has_sign("stock") and sales.shape == "products-by-periods":
            return all(isinstance(spell_cell(each.header), Numbered) for each in sales.across)
        is_listed = bool(self._counted) or bool(_ORDERING_TERMS & self._found("products").keys())
        unsold = sales.shape == "lines" and not sales.columns.keys() & {"date", "year", "quantity"}
        return is_listed and (unsold or sales.shape in ("baskets", "periods-by-products"))

    def _is_from_a_till(self) -> bool:
        """Tills also call their sales receipts. Those name a receipt, a customer or a price."""
        sold = self._found("sales").keys() & {"basket", "customer", "price", "total", "time"}
        bought = self._has_header("products", "supplier") or self._has_sign("receipts")
        return bool(sold) and not bought

    def _has_header(self, table: str, role: str) -> bool:
        return any(rank(table, role, header) is not None for header in self._headers)

    def _has_sign(self, of: str) -> bool:
        if not SIGNS[of].isdisjoint(map(squashed, self._headers)):
            return True
        if of == "stock" and any(self._has_header("stock", r) for r in ("expiry_date", "reserved")):
            return not self._has_sign("orders") and not self._has_sign("receipts")
        return False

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


def _is_daily_count(stock: Layout) -> bool:
    """Whether each product has one count a day, which changes. An export may repeat today's."""
    if "date" not in stock.columns:
        return False
    named = [stock.columns[role].cells for role in ("product", "location") if role in stock.columns]
    items = list(zip(*named, strict=True))
    days = set(zip(items, stock.columns["date"].cells, strict=True))
    counts = set(zip(items, stock.columns["on_hand"].cells, strict=True))
    return len(days) == len(items) and len(counts) > len(set(items))


def _is_history(stock: Layout) -> bool:
    if stock.shape in ("products-by-periods", "periods-by-products"):
        return True
    if "date" not in stock.columns:
        return False
    products = stock.columns["product"].filled
    several_days = len(stock.columns["date"].distinct) > 1
    return stock.canonical or (several_days and len(set(products)) < len(products))
