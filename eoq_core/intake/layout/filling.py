"""Cells left blank because they would repeat the row above, or the first line of the order."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from eoq_core.intake.knowledge.vocabulary import WORDS
from eoq_core.intake.layout.cells import Cells
from eoq_core.intake.layout.grid_layout import Layout
from eoq_core.intake.layout.headers import rank
from eoq_core.intake.layout.mapping import numbered
from eoq_core.intake.layout.sections import MARGIN
from eoq_core.intake.scratch import Scratch, literal

_TOTAL_WORDS = "|".join(map(re.escape, WORDS["totals"]))
TOTAL = rf"^[\s*=-]*(?:{_TOTAL_WORDS})[\s*:=-]*$"
OPENS_TOTAL = rf"^[\s*=-]*(?:{_TOTAL_WORDS})(?:[\s:]|$)"
NAMED_TOTAL = rf"^[\s*=-]*(?:{_TOTAL_WORDS})(?:[\s:(*=-]|$)|\s(?:{_TOTAL_WORDS})[\s:]*$"

_STATES = (*numbered("status"), *numbered("kind"), "void", "returned")
# What an export writes only on the first row of a purchase order, or of a product with variants.
_UNDER_A_HEAD = {
    "order": (*numbered("status"), "due", "arrived", "finished", "location", "placed"),
    "handle": ("name", "supplier", "active", *numbered("status")),
}
_OF_THE_ORDER = ("date", "time", "customer", "location", "cancelled", *_STATES)
_DISPENSABLE = (
    *("basket", "customer", "location", "name", "category", "price", "total", "lot"),
    *numbered("variant"),
)


def says_total(cells: Cells) -> str:
    """SQL for whether a row is labelled as some total."""
    labels = [
        role
        for role in ("date", "product", "name", "basket", "location", "category", "group", "from")
        if role in cells.types
    ]
    tests = [
        f"regexp_matches(lower({cells.text(role)}), {literal(NAMED_TOTAL)})" for role in labels
    ]
    return f"coalesce({' OR '.join(tests) or 'false'}, false)"


@dataclass
class Filler:
    """Fills blanks only where a whole file follows that habit: a stray blank stays one."""

    scratch: Scratch
    cells: Cells
    layout: Layout
    filled: set[str] = field(default_factory=set)
    rows: int = 0
    _written: dict[str, int] = field(default_factory=dict)

    def fill(self) -> Cells:
        self._count()
        if self.layout.table == "events":  # A blank there stands for every product or place.
            return self.cells
        if self.layout.sectioned:
            self._free_headings()
            self._from_above("product", "date IS NOT NULL")
            return self._without_empty_columns()
        if self.layout.table == "stock" and self.layout.shape == "lines":
            self._locate_by_headings()
        for head in filter(self._written.get, _UNDER_A_HEAD):
            self._fill_from_head(head)
        if self._has_blanks("basket") and self._has_blanks("date"):
            self._fill_orders()
        if self._written.get("basket") and any(
            map(self._has_blanks, ("date", "cancelled", *_STATES))
        ):
            self._fill_within_orders()
        # Under the canonical headers, a blank location means all of them, and a product none.
        pivoted = () if self.layout.canonical else ("product", "location")
        for role in ("date", *pivoted, "group", "from"):
            if self._has_blanks(role) and self._written[role] <= 0.8 * self.rows:
                self._fill_down(role)
        return self._without_empty_columns()

    def _count(self) -> None:
        counts = ", ".join(f'count("{role}")' for role in self.cells.types)
        self.rows, *written = self.scratch.row(
            f"SELECT count(*), {counts} FROM {self.cells.relation}"
        )
        self._written = dict(zip(self.cells.types, written, strict=True))

    def _has_blanks(self, role: str) -> bool:
        return 0 < self._written.get(role, 0) < self.rows

    def _any(self, *roles: str) -> str:
        tests = [f'c."{role}" IS NOT NULL' for role in roles if role in self.cells.types]
        return f"({' OR '.join(tests) or 'true'})"

    def _free_headings(self) -> None:
        """Where the headings stand in the column of another role, give each role its own cells."""
        columns = self.layout.columns
        for role in columns.keys() - {"product"}:
            if columns[role].index == columns["product"].index:
                own = f'CASE WHEN date IS NOT NULL THEN "{role}" END'
                self._replace({"product": "CASE WHEN date IS NULL THEN product END", role: own})

    def _locate_by_headings(self) -> None:
        """A row such as "Warehouse: North" gives its location to the rows below."""
        if "location" in self.cells.types or "on_hand" not in self.cells.types:
            return
        label = self.cells.text(MARGIN if MARGIN in self.cells.types else "product")
        heading = f"c.on_hand IS NULL AND contains({label}, ':')"
        written = self.scratch.rows(
            f"SELECT DISTINCT {label} FROM {self.cells.relation} c WHERE {heading}"
        )
        places = [
            literal(text)
            for (text,) in written
            if rank("stock", "location", text.partition(":")[0]) is not None
        ]
        if not places:
            return
        heads = f"{label} IN ({', '.join(places)})"
        place = f"CASE WHEN {heads} THEN trim(regexp_extract({label}, ':(.*)', 1)) END"
        product = f"CASE WHEN NOT coalesce({heads}, false) THEN product END"
        located = self.scratch.table(
            f"""SELECT * REPLACE ({product} AS product),
                       last_value({place} IGNORE NULLS) OVER (ORDER BY line) AS location
                FROM {self.cells.relation} c"""
        )
        self.cells = Cells.of(self.scratch, located)
        self._count()
        self._written["product"] = self.rows  # Its blanks are headings, not a pivot table's.

    def _fill_from_head(self, head: str) -> None:
        """Fill the columns that no row but the first of its order or product has."""
        roles = [role for role in _UNDER_A_HEAD[head] if self._has_blanks(role)]
        if not roles:
            return
        headed = f"""(SELECT *, last_value("{head}" IGNORE NULLS) OVER (ORDER BY line) AS head
                      FROM {self.cells.relation})"""
        later = ", ".join(f'count("{role}")' for role in roles)
        written = self.scratch.row(
            f"""SELECT {later} FROM (SELECT * FROM {headed}
                QUALIFY row_number() OVER (PARTITION BY head ORDER BY line) > 1)"""
        )
        follows = self._any("product", "name", "variant")
        heads = self.scratch.row(f'SELECT count(DISTINCT "{head}") FROM {self.cells.relation}')[0]
        filled = {}
        for role in (role for role, count in zip(roles, written, strict=True) if not count):
            wanted = follows
            # Where each line has the order's number, a blank is the line's own, unless every one
            # of several orders has the value on its first line.
            if head == "order" and not self._written[role] == heads > 1:
                wanted += ' AND "order" IS NULL'
            first = f'first("{role}") OVER (PARTITION BY head ORDER BY line)'
            filled[role] = f'coalesce("{role}", CASE WHEN {wanted} THEN {first} END)'
        self._replace(filled, headed)

    def _fill_orders(self) -> None:
        """An order's number stands on its first line only, as does its date."""
        orders, numbers = self.scratch.row(
            f"SELECT count(DISTINCT basket), count(basket) FROM {self.cells.relation}"
        )
        if orders >= 0.8 * numbers:
            self._from_above("basket", f"date IS NULL AND {self._any('product', 'name')}")

    def _fill_within_orders(self) -> None:
        roles = [role for role in _OF_THE_ORDER if self._has_blanks(role)]
        counts = ", ".join(f'count("{role}") AS "{role}"' for role in roles)
        shares = ", ".join(f'max("{role}"), avg("{role}")' for role in roles)
        found = self.scratch.row(
            f"""SELECT {shares} FROM (SELECT {counts} FROM {self.cells.relation}
                                      WHERE basket IS NOT NULL GROUP BY basket)"""
        )
        # A state that few orders have, such as "void", is the line's own.
        once = [
            role
            for role, most, mean in zip(roles, found[::2], found[1::2], strict=True)
            if 0.9 <= mean <= 1.05 or (role not in _STATES and most == 1) or role == "cancelled"
        ]
        self._replace(
            {
                role: f"""coalesce("{role}", CASE WHEN basket IS NOT NULL
                          THEN max("{role}") OVER (PARTITION BY basket) END)"""
                for role in once
            }
        )

    def _fill_down(self, role: str) -> None:
        """A value stands once, over the rows that it holds for, as in a pivot table."""
        blank = f'c."{role}" IS NULL'
        if role == "product":
            follows = f"{self._any('quantity', 'on_hand')} AND {self._any('date')}"
            follows += " AND name IS NULL" if "name" in self.cells.types else ""
        else:
            follows = self._any("product", "name", "to")
        followers, repeats = self.scratch.row(
            f"""SELECT (SELECT count(*) FROM {self.cells.relation} c WHERE {blank} AND {follows}),
                       count(*) FILTER (value = above)
                FROM (SELECT "{role}" AS value, lag("{role}") OVER (ORDER BY line) AS above
                      FROM {self.cells.relation} c WHERE NOT {blank})"""
        )
        needed = self._written[role] * (0.25 if role in ("date", "group", "from") else 0.5)
        if followers >= max(needed, 2) and not repeats:
            self._from_above(role, follows)

    def _from_above(self, role: str, follows: str) -> None:
        above = f'last_value("{role}" IGNORE NULLS) OVER (ORDER BY line)'
        wanted = f'"{role}" IS NULL AND {follows} AND NOT {self._is_bare_total()}'
        self._replace({role: f'CASE WHEN {wanted} THEN {above} ELSE "{role}" END'})

    def _is_bare_total(self) -> str:
        """A total row. A product such as "Colgate Total" is told from one later, by its sum."""
        label = self.cells.text("product" if "product" in self.cells.types else "to")
        return f"coalesce(regexp_matches(lower({label}), {literal(TOTAL)}), false)"

    def _replace(self, values: dict[str, str], rows: str | None = None) -> None:
        if values:
            changes = ", ".join(f'{value} AS "{role}"' for role, value in values.items())
            kept = "* EXCLUDE (head)" if rows else "*"
            table = self.scratch.table(
                f"SELECT {kept} REPLACE ({changes}) FROM {rows or self.cells.relation} c"
            )
            self.cells = Cells(table, self.cells.types)
            before = self._written
            self._count()
            self.filled |= {role for role in values if self._written[role] > before[role]}

    def _without_empty_columns(self) -> Cells:
        empty = {role for role in _DISPENSABLE if self._written.get(role) == 0}
        return Cells(
            self.cells.relation, {r: kind for r, kind in self.cells.types.items() if r not in empty}
        )
