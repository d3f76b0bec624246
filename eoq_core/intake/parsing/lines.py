"""The cells of a sales file as the typed lines that the reduction takes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from eoq_core.intake.knowledge.vocabulary import WORDS, phrases, words_of
from eoq_core.intake.layout.documents import DOCUMENT, REPEATS
from eoq_core.intake.layout.mapping import numbered
from eoq_core.intake.options import Choice, Question
from eoq_core.intake.parsing.judging import (
    WRITE_A_DATE,
    WRITE_A_NUMBER,
    Fault,
    Judge,
    quoted,
)
from eoq_core.intake.parsing.naming import Naming
from eoq_core.intake.parsing.numbers import is_marked
from eoq_core.intake.parsing.odd_days import FAR, FUTURE, set_aside_odd_days
from eoq_core.intake.parsing.states import (
    Meaning,
    States,
    of_destinations,
    of_flags,
    of_sales_kinds,
    of_sales_statuses,
    states_of,
)
from eoq_core.intake.parsing.subtotals import set_aside_sums
from eoq_core.intake.parsing.units import UnitReader
from eoq_core.intake.parsing.values import Values
from eoq_core.intake.scratch import literal

REPEATS_PARENT = "repeats its parent line"
_NOBODY = ", ".join(map(literal, [*WORDS["missing"], *WORDS["anonymous"]]))
_NOTHING = ", ".join(map(literal, WORDS["missing"]))


@dataclass
class LineReader:
    judge: Judge

    @property
    def values(self) -> Values:
        return self.judge.values

    def has(self, role: str) -> bool:
        return self.values.has(role)

    def columns(self) -> dict[str, str]:
        """SQL for each column of the typed lines. Tells the judge what to check."""
        values = self.values
        columns = {"line": "line", **self._when(), **self.what_was_sold()}
        if not self.has("basket"):
            set_aside_sums(self.judge, columns, "quantity")
        if values.layout.shape in ("lines", "packed") and (self.has("date") or self.has("year")):
            set_aside_odd_days(self.judge, columns["date"], columns["quantity"], (FUTURE, FAR))
        columns |= {role: values.label(role) for role in ("location", "category") if self.has(role)}
        for role, nothing in (("basket", _NOTHING), ("customer", _NOBODY)):
            if self.has(role):
                columns[role] = self._identifier(role, nothing)
        return columns

    def what_was_sold(self) -> dict[str, str]:
        """The rules for products, types, statuses, flags and units, which every source follows."""
        values, faults = self.values, self.judge.faults
        naming = Naming(values)
        columns = {"product": naming.product}
        faults.append(Fault("no product", f"{naming.product} IS NULL", "product", "Fill it in"))
        faults[:0] = [Fault("not a sale", rows) for rows in self._meaning("other", "doubled")]
        if self.has(REPEATS):
            faults.insert(0, Fault(REPEATS_PARENT, f"c.{REPEATS} IS NOT NULL"))
        columns |= self._amounts(naming.product)
        self.judge.totals(columns["quantity"])
        self._tell_of_states(columns["quantity"])
        if naming.name:
            columns["name"] = naming.name
        if self.has("promotion"):
            promoted = values.mapped("promotion", is_marked)
            columns["promotion"] = f"coalesce({promoted}, false)::DOUBLE"
        if voids := self._voids(columns["quantity"]):
            columns["void"] = f"coalesce({' OR '.join(voids)}, false)"
        self._note_placeholders()
        return columns

    def _when(self) -> dict[str, str]:
        values = self.values
        if not self.has("date") and not self.has("year"):
            values.notes.append(
                f"{values.layout.grid.name} has no dates. It shows what is bought together, but "
                "not demand or stockouts."
            )
            return {"date": "NULL::DATE"}
        moment, timed = values.moment("date")
        self.judge.needs("date", moment, WRITE_A_DATE)
        when = {"date": f"({moment})::DATE"}
        if timed or self.has("time"):
            when["moment"] = f"({moment})::TIMESTAMP" + ("" if timed else f" + {values.clock()}")
        return when

    def _amounts(self, product: str) -> dict[str, str]:
        values = self.values
        money = {role: values.number(role) for role in ("price", "total") if self.has(role)}
        quantity, size = self._in_units(self._quantity(money), product)
        backwards = self._meaning("return") + [
            test for role in money if (test := self._refund(role, money[role]))
        ]
        amounts = {"quantity": quantity}
        if backwards:
            amounts["quantity"] = (
                f"CASE WHEN {' OR '.join(backwards)} THEN -abs({quantity}) ELSE {quantity} END"
            )
        if "price" in money:
            price = self.values.for_one_unit("price", f"abs({money['price']})")
            amounts["price"] = price + (f" / {size}" if size else "")
        elif "total" in money:
            amounts["price"] = f"abs({money['total']} / nullif({quantity}, 0))"
        for role in money:
            self._note_unreadable(role)
        return amounts

    def _quantity(self, money: dict[str, str]) -> str:
        values, name = self.values, self.values.layout.grid.name
        if not self.has("quantity"):
            if len(money) == 2:
                values.notes.append(
                    f"{name} has no quantities: each is the line's total over its price."
                )
                return f"coalesce(round({money['total']} / nullif(abs({money['price']}), 0), 3), 1)"
            if values.layout.shape == "lines":
                values.notes.append(f"{name} has no quantities, so each row counts as one unit.")
            return "1::DOUBLE"
        quantity = values.number("quantity")
        self._compare_quantities(quantity)
        if values.layout.blank_is_one:
            quantity = f"CASE WHEN c.quantity IS NULL THEN 1 ELSE {quantity} END"
        if values.layout.across and not values.layout.packing:
            quantity = f"CASE WHEN c.quantity IN ('-', '–') THEN 0 ELSE {quantity} END"
        self.judge.needs("quantity", quantity, WRITE_A_NUMBER)
        if self._sells_below_zero(quantity):
            values.notes.append(
                f"{values.layout.where('quantity')} counts goods leaving as negative, so its "
                "signs were turned round."
            )
            return f"(-{quantity})"
        return quantity

    @cached_property
    def _states(self) -> list[States]:
        readers = {
            "kind": of_sales_kinds,
            "status": of_sales_statuses,
            "destination": of_destinations,
            DOCUMENT: of_sales_kinds,
        }
        flags = {
            "void": of_flags("voided", "voided", "unsold"),
            "cancelled": of_flags("voided", "voided"),
            "returned": of_flags("return", "returns", "unsold"),
            "drop_ship": of_flags("other", "kits"),
        }
        return [
            states
            for role, meanings in (readers | flags).items()
            for states in states_of(self.values, role, meanings, flags=role in flags)
        ]

    def _meaning(self, *meanings: Meaning) -> list[str]:
        """SQL for the rows whose type or status has one of these meanings."""
        return [rows for states in self._states for rows in states.rows(*meanings)]

    @cached_property
    def _sales_rows(self) -> str | None:
        """SQL for the rows that call themselves sales, in a ledger of several kinds."""
        return next(iter(self._meaning("sale")), None)

    def _tell_of_states(self, quantity: str) -> None:
        for states in self._states:
            states.raise_doubts(quantity)
            if words := states.words("other"):
                where = self.values.layout.where(states.role)
                self.values.notes.append(f"{where}: not taken for sales: {quoted(words)}.")

    def _in_units(self, quantity: str, product: str) -> tuple[str, str | None]:
        """The quantity in units, and how many of those each written one is."""
        if not self.has("quantity"):
            return quantity, None
        size = UnitReader(self.values, product, self.judge.sound()).size("quantity")
        return (f"round({quantity} * {size}, 9)" if size else quantity), size

    def _compare_quantities(self, quantity: str) -> None:
        """Two candidates agreed on the first rows. Ask if they part later."""
        values, rival = self.values, numbered("quantity")[1]
        if self.has(rival) and values.count(f"{quantity} <> {values.number(rival)}"):
            headers = [values.header("quantity"), values.header(rival)]
            raise Question(
                f"{values.layout.grid.name}: Which column holds the units sold?",
                "columns",
                [Choice(f'"{header}"', {"quantity": header}) for header in headers],
            )

    def _sells_below_zero(self, quantity: str) -> bool:
        """Whether this is a stock ledger, as opposed to a few returns or a file of them."""
        sales = [self._sales_rows or "true", *(f"NOT {rows}" for rows in self._meaning("return"))]
        below, above = self._signs("quantity", quantity, " AND ".join(sales))
        of_returns = not phrases("returns").isdisjoint(words_of(self.values.layout.grid.name))
        return below > 4 * above and bool(self._sales_rows or (below >= 10 and not of_returns))

    def _signs(self, role: str, value: str, where: str = "true") -> tuple[int, ...]:
        """How many values are below zero, and how many above, if any is below."""
        values = self.values
        if not values.is_typed(role) and not (values.numbers(role) < 0).any():
            return 0, 0
        tally = values.cells.tally
        counts = f"{tally} FILTER ({value} < 0), {tally} FILTER ({value} > 0)"
        return tuple(count or 0 for count in values.scratch.row(values.select(counts, where)))

    def _refund(self, role: str, money: str) -> str | None:
        """Money paid back marks a return, unless the file books all income as negative."""
        below, above = self._signs(role, money)
        return f"{money} < 0" if 0 < below <= above else None

    def _voids(self, quantity: str) -> list[str]:
        # A negative line marked "refunded" is the refund itself, which must find its sale.
        undone = [f"({rows} AND {quantity} >= 0)" for rows in self._meaning("unsold")]
        return self._meaning("voided") + undone

    def _identifier(self, role: str, nothing: str) -> str:
        """Too many to look up, so they are only trimmed, and freed of a spreadsheet's ".0"."""
        text = self.values.cells.text(role)
        if self.values.is_typed(role) and "INT" in self.values.cells.types[role]:
            return f"nullif(c.{role}, 0)::VARCHAR" if role == "customer" else text
        return f"""CASE WHEN {text} IS NULL OR ({text} >= '1' AND {text} < ':'
                             AND NOT contains({text}, '.') AND NOT suffix({text}, ' ')) THEN {text}
                        WHEN suffix({text}, '.0') AND {text} <> '0.0' THEN left({text}, -2)
                        WHEN {text} >= '1' AND right({text}, 1) BETWEEN '0' AND '9' THEN {text}
                        WHEN lower(trim({text})) NOT IN ({nothing}) THEN trim({text}) END"""

    def _note_unreadable(self, role: str) -> None:
        values = self.values
        if values.is_typed(role):
            return
        spelt = values.spellings(values.cells.text(role))
        unread = spelt[values.numbers(role).isna() & spelt.str.contains(r"[\d#]|^(?i:inf)")]
        if unread.size:
            values.notes.append(
                f'{values.layout.where(role)}: cells such as "{unread.iloc[0][:40]}" are not '
                "numbers. Their rows count, without a price."
            )

    def _note_placeholders(self) -> None:
        values = self.values
        found: dict[str, int] = {}
        for role in filter(self.has, ("product", "name")):
            text = values.cells.text(role)
            spelt = values.spellings(text)
            names = spelt[spelt.str.strip().str.lower().isin(WORDS["placeholders"])].head(8)
            if names.size:
                listed = f"{text} IN ({', '.join(map(literal, names))})"
                query = values.select(f"{text}, {values.cells.tally}", listed)
                found |= dict(values.scratch.rows(f"{query} GROUP BY 1 ORDER BY 2 DESC"))
        if found:
            listed = ", ".join(f'"{name}" ({rows:,})' for name, rows in found.items())
            values.notes.append(
                f"{values.layout.grid.name}: rows that may name no real product: {listed}. They "
                "are kept; leave them out of groups if so."
            )
