"""Who the product of a row is: its code, or else its name and variant."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from eoq_core.intake.layout.filling import NAMED_TOTAL
from eoq_core.intake.layout.headers import rank
from eoq_core.intake.layout.mapping import numbered
from eoq_core.intake.options import BY_LOCATIONS
from eoq_core.intake.parsing.codes import split_as_known, split_codes
from eoq_core.intake.parsing.numbers import is_missing
from eoq_core.intake.parsing.spelling import fold
from eoq_core.intake.parsing.values import Values, clean_labels
from eoq_core.intake.scratch import literal

_PLAIN_VARIANTS = ("regular", "default", "default title", "standard")


@dataclass
class Naming:
    """Gives SQL for each row's product and name."""

    values: Values

    @cached_property
    def product(self) -> str:
        """A line without a code has the code that its name has elsewhere, or else the name."""
        values = self.values
        if not values.has("name"):
            return self._with_variant(self._code_in("product"))
        if self._named_by == "name":
            return self._with_variant(self._code_in("name"))
        code, name = self._code_in("product"), self._with_variant(self._code_in("name"))
        if not (uncoded := values.count(f"{code} IS NULL AND {name} IS NOT NULL")):
            return code
        spelt = values.spellings(values.cells.text("name"))
        if len(unnamed := spelt[is_missing(spelt)]):
            blanks = ", ".join(map(literal, unnamed))  # Many products may be called "N/A".
            name = f"(CASE WHEN {values.cells.text('name')} NOT IN ({blanks}) THEN {name} END)"
        pairs = values.scratch.frame(values.select(f"DISTINCT {code} AS code, {name} AS name"))
        codes = pairs.dropna().drop_duplicates("name", keep=False)
        elsewhere = values.join(name, codes["name"], codes["code"])
        values.notes.append(
            f"{values.layout.where('product')}: rows without a code go by their name: {uncoded:,}."
        )
        return f"coalesce({code}, {elsewhere}, {name})"

    @cached_property
    def name(self) -> str | None:
        values = self.values
        role = "name" if values.has("name") else "product"
        parts = self._parts[role]
        if parts is None:
            return self._with_variant(values.label(role)) if role == "name" else None
        name = values.look_up(values.cells.text(role), parts["name"])
        return self._with_variant(
            f"coalesce({name}, {values.label(role)})" if role == "name" else name
        )

    @cached_property
    def others(self) -> list[str]:
        """What else another table may call the row's product."""
        roles = filter(self.values.has, ("other_code", "product", "name"))
        return [*filter(None, [self.name]), *map(self.values.label, roles)]

    @cached_property
    def _named_by(self) -> str:
        values = self.values
        has_codes = not values.spellings(values.cells.text("product")).empty
        return "product" if has_codes or not values.has("name") else "name"

    def _with_variant(self, name: str) -> str:
        """Variants are joined as Shopify's orders write them: "Tote - Red / Small"."""
        values = self.values
        roles = list(filter(values.has, numbered("variant")))
        if not roles:
            return name
        if values.layout.table == "sales" and not values.has("name"):
            variants = [values.label("variant")]
        else:
            variants = [values.mapped(role, _telling_variants) for role in roles]
        joined = f"nullif(concat_ws(' / ', {', '.join(variants)}), '')"
        return f"({name} || coalesce(' - ' || {joined}, ''))"

    def _code_in(self, role: str) -> str:
        values = self.values
        parts = self._parts[role]
        if parts is None:
            return values.label(role)
        text = values.cells.text(role)
        whole = clean_labels(values.spellings(text))
        codes = _as_already_known(whole, parts, list(values.known.names)).fillna(whole)
        split = parts.index[codes == parts["code"]]
        if len(split) and role == self._named_by:
            values.notes.append(
                f"{values.layout.where(role)} holds a code and a name in one cell: "
                f'"{whole[split[0]]}" was read as the product "{codes[split[0]]}".'
            )
        return values.look_up(text, codes)

    @cached_property
    def _parts(self) -> dict[str, pd.DataFrame | None]:
        return {role: self._split(role) for role in filter(self.values.has, ("product", "name"))}

    def _split(self, role: str) -> pd.DataFrame | None:
        """The code and name in each spelling. The table's own headers are taken at their word."""
        values, layout = self.values, self.values.layout
        if layout.canonical or layout.shape not in ("lines", "packed", BY_LOCATIONS):
            return None
        text = values.cells.text(role)
        spelt = values.spellings(text)
        cells = clean_labels(spelt)
        cells = cells.mask(cells.str.lower().str.contains(NAMED_TOTAL))
        if layout.sectioned:
            dated = values.scratch.frame(
                values.select(f"DISTINCT {text} AS text", "c.date IS NOT NULL")
            )
            cells = cells.where(spelt.isin(dated["text"]))
        header = values.header(role)
        is_named = rank(layout.table, "name", header) is not None
        holds_codes = not is_named and rank(layout.table, "product", header) is not None
        beside_a_code = role != self._named_by
        parts = split_codes(cells, only_bracketed=holds_codes or beside_a_code)
        if not holds_codes and not beside_a_code:
            parts = parts.fillna(split_as_known(cells, values.known.names))
        return parts if parts["code"].notna().any() else None


def _telling_variants(texts: pd.Series) -> pd.Series:
    return clean_labels(texts).mask(texts.str.lower().isin(_PLAIN_VARIANTS))


def _as_already_known(whole: pd.Series, parts: pd.DataFrame, known: list[str]) -> pd.Series:
    """Each cell's code, unless the firm's earlier files know it by the whole cell or the name."""
    if not known:
        return parts["code"]
    codes = pd.Series(known, dtype="str")
    spelt = dict(zip(codes.map(fold), codes, strict=True))
    unsplit = codes.set_axis(split_codes(codes)["code"].str.lower())
    unsplit = unsplit[unsplit.index.notna() & ~unsplit.index.duplicated()]
    code, name = parts["code"].str.lower(), parts["name"].str.lower()
    one_code = parts.groupby(name)["code"].transform("nunique") == 1
    chosen = whole.str.lower().map(spelt)
    for other in (
        code.map(spelt),
        code.map(unsplit),
        name.map(spelt).where(one_code),
        parts["code"],
    ):
        chosen = chosen.astype("str").fillna(other.astype("str"))
    return chosen.where(parts["code"].notna())
