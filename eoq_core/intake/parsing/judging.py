"""Which rows can be used, and why each of the others cannot."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.intake.knowledge.vocabulary import WORDS
from eoq_core.intake.layout.filling import NAMED_TOTAL, TOTAL, says_total
from eoq_core.intake.parsing.values import Values
from eoq_core.intake.scratch import literal

BLANK, HEADER, SUM = "blank row", "repeated header", "total row"
HEADING = "heading or remark"
OVERFLOW = "more cells than the header"
_RULE = r"^[-=`*_+~ ]{3,}$"
_REMARK = rf"{_RULE}|^#\s|^\(?\d+ rows?\b|^({'|'.join(WORDS['remarks'])})\b.*[\d:]"
_MISSING = ", ".join(map(literal, WORDS["missing"]))


@dataclass(frozen=True)
class Fault:
    """A reason to set rows aside."""

    reason: str
    condition: str
    role: str = ""
    fix: str = ""
    """What to do about it. Without one, such rows are an ordinary part of an export."""

    symptom: str = ""
    """A quicker condition that such rows meet, and only rows with some fault."""


@dataclass
class Judge:
    values: Values
    faults: list[Fault] = field(default_factory=list)
    """In order: a row is set aside for the first that it has."""

    aside: str = ""
    """After `judge`, a table of `line, reason`."""

    counts: dict[str, int] = field(default_factory=dict)

    def needs(self, role: str, value: str, fix: str, *, required: bool = True) -> None:
        """Set aside the rows whose cell gives no value."""
        cells, words = self.values.cells, role.replace("_", " ")
        blank = (
            f"coalesce(lower(trim({cells.text(role)})), '') IN ({_MISSING})"
            if role in cells.types
            else "false"
        )
        symptom = f"{value} IS NULL" if required else ""
        if required:
            self.faults.append(
                Fault(f"no {words}", f"{value} IS NULL AND {blank}", role, "Fill it in", symptom)
            )
        self.faults.append(
            Fault(f"unreadable {words}", f"{value} IS NULL AND NOT {blank}", role, fix, symptom)
        )

    def totals(self, measure: str | None) -> None:
        """Set aside totals that pose as products. A product named "Total" has no such sum."""
        values = self.values
        text = values.cells.text("product")
        spelt = values.spellings(text)
        named = spelt[spelt.str.lower().str.contains(NAMED_TOTAL)]
        bare = named.str.lower().str.contains(TOTAL)
        wide = values.layout.shape == "products-by-periods"
        for labels, is_bare in ((named[bare], True), (named[~bare], False)):
            if labels.empty:
                continue
            listed = f"coalesce({text} IN ({', '.join(map(literal, labels))}), false)"
            if (is_bare and wide) or (
                measure and self._adds_up(listed, measure, fewest=1 if is_bare else 2)
            ):
                self.faults.insert(0, Fault(SUM, listed))
            elif measure and is_bare:
                self.faults.insert(0, Fault(SUM, f"{listed} AND {measure} IS NULL"))

    def judge(self) -> None:
        values = self.values
        if values.layout.shape == "baskets":
            self.faults.append(Fault(HEADING, f"regexp_matches(c.product, {literal(_RULE)})"))
        faults = [*self._furniture(), *self.faults]
        # Rows without a fault, which are nearly all, meet only the quick tests.
        tests = [fault.symptom or fault.condition for fault in [*self._headers(), *self.faults]]
        if values.layout.table == "products":  # Here a remark alone would pass for a row.
            tests += [fault.condition for fault in faults]
        suspect = " OR ".join(f"({test})" for test in dict.fromkeys(tests))
        reasons = " ".join(
            f"WHEN {fault.condition} THEN {literal(fault.reason)}" for fault in faults
        )
        self.aside = values.scratch.table(
            values.select(
                f"line, CASE {reasons} END AS reason", f"overflows OR {suspect or 'false'}"
            )
        )
        query = f"SELECT reason, count(*) FROM {self.aside} GROUP BY ALL ORDER BY 2 DESC, 1"
        self.counts = dict(values.scratch.connection.execute(query).fetchall())

    def usable(self, columns: dict[str, str]) -> str:
        """A query for these values of the rows that were not set aside."""
        chosen = ", ".join(f'{value} AS "{name}"' for name, value in columns.items())
        kept = f"line NOT IN (SELECT line FROM {self.aside})" if self.counts else "true"
        return self.values.select(chosen, kept)

    def complaints(self) -> dict[str, str]:
        """For each kind of faulty row, a sentence on the first: where, what, and the fix."""
        faults = {fault.reason: fault for fault in [*self._furniture(), *self.faults] if fault.fix}
        return {
            reason: self._complaint(faults[reason]) for reason in self.counts if reason in faults
        }

    def refuse_if_mostly_faulty(self, rows: int) -> list[str]:
        """Refuse a file that is mostly unreadable, or else give a note on each kind of fault."""
        complaints = self.complaints()
        unreadable = sum(
            self.counts[reason] for reason in complaints if not reason.startswith("no ")
        )
        usable = rows - sum(self.counts.values())
        if complaints and (unreadable > usable or not usable):
            reason, complaint = next(iter(complaints.items()))
            raise InputError(
                f"{complaint} This holds for {self.counts[reason]:,} of {rows:,} rows, so check "
                "that the right column is mapped (--column NAME=HEADER)."
            )
        return [
            f"{complaint} Rows set aside for this: {self.counts[reason]:,}."
            for reason, complaint in complaints.items()
        ]

    def _complaint(self, fault: Fault) -> str:
        cells, layout = self.values.cells, self.values.layout
        cell = cells.text(fault.role) if fault.role in cells.types else "NULL"
        row, written = self.values.scratch.row(
            f"""SELECT row, {cell} FROM {cells.relation} c
                WHERE line = (SELECT min(line) FROM {self.aside}
                              WHERE reason = {literal(fault.reason)})"""
        )
        shown = f' ("{written[:60]}")' if written else ""
        return f"{layout.where(fault.role)}, row {row:,}: {fault.reason}{shown}. {fault.fix}."

    def _adds_up(self, listed: str, measure: str, fewest: int) -> bool:
        """Whether the listed rows are on no receipt, and the sum of the more numerous rest."""
        values = self.values
        faulty = " OR ".join(f"({fault.condition})" for fault in self.faults) or "false"
        receipt = "c.basket" if "basket" in values.cells.types else "NULL"
        total, totals, receipts, rest, others = values.scratch.row(
            values.select(
                f"""sum({measure}) FILTER ({listed}), count(*) FILTER ({listed}),
                    count({receipt}) FILTER ({listed}),
                    sum({measure}) FILTER (NOT {listed}), count(*) FILTER (NOT {listed})""",
                f"NOT coalesce({faulty}, false)",
            )
        )
        possible = total and rest and not receipts and others > totals >= fewest
        return bool(possible) and abs(total - rest) <= 0.001 * abs(rest)

    def _headers(self) -> list[Fault]:
        cells, columns = self.values.cells, self.values.layout.columns
        texts = [role for role in columns if cells.types.get(role) == "VARCHAR"]
        same = [f'c."{role}" = {literal(columns[role].header)}' for role in texts]
        return (
            [Fault(HEADER, " AND ".join(same[:2]))]
            if same and not self.values.layout.grid.has_header
            else []
        )

    def _furniture(self) -> list[Fault]:
        """What rows with a fault often really are."""
        cells = self.values.cells
        filled = " + ".join(f'(c."{role}" IS NOT NULL)::INTEGER' for role in cells.types)
        numeric = ("quantity", "on_hand", "lead_time", "factor")
        measures = [f'c."{role}" IS NULL' for role in numeric if role in cells.types]
        heading = f"{filled} = 1 AND {' AND '.join(measures) or 'true'}"
        written = f"lower(concat_ws(' ', {', '.join(map(cells.text, cells.types))}))"
        remark = f"{filled} = 1 AND regexp_matches({written}, {literal(_REMARK)})"
        if len(cells.types) > 2 and self.values.layout.table in ("sales", "stock"):
            remark = heading
        if measures:  # A row of units, under the header.
            key = "from" if "from" in cells.types else "product"
            remark += f""" OR c."{key}" IS NULL AND NOT regexp_matches({written}, '\\d')"""
        return [
            Fault(BLANK, f"{filled} = 0"),
            *self._headers(),
            Fault(SUM, f"({self._is_incomplete()}) AND {says_total(cells)}"),
            Fault(HEADING, remark),
            Fault(OVERFLOW, "overflows", fix="Put quotation marks around text with the separator"),
        ]

    def _is_incomplete(self) -> str:
        keys = ("date", "product", "start", "group", "to")
        return " OR ".join(f"({f.condition})" for f in self.faults if f.role in keys) or "false"


def is_flagged(texts: pd.Series) -> pd.Series:
    """Whether each cell says yes: any text does, but for "no", 0 and their like."""
    words = texts.str.strip().str.lower()
    return ~(
        words.isin([*WORDS["no"], *WORDS["missing"]])
        | words.str.fullmatch(r"[^\w]*0+([.,]0*)?[^\w]*")
    )
