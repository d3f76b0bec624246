"""One number for each product and location, however its lines spell it.

Spellings are compared here, not by the source's LOWER and TRIM, on which engines disagree.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from eoq_core.intake.parsing.spelling import fold, fold_loosely
from eoq_core.intake.reduction.engine import Engine, Lines, listed
from eoq_core.schema.sales import NO_LOCATION


@dataclass(frozen=True)
class Spellings:
    names: pd.Index
    """The chosen spellings, sorted. A name's position is its number."""

    found: pd.DataFrame
    """`spelling, number, line_count`, and whatever else the lines were counted by."""

    @property
    def number_type(self) -> np.dtype:
        return self.named(np.zeros(0, "int32")).codes.dtype

    def named(self, numbers: pd.Series | np.ndarray) -> pd.Categorical:
        return pd.Categorical.from_codes(np.asarray(numbers), categories=self.names)

    def commonest(self, column: str) -> pd.Series:
        """Each name's most frequent text in another column, or ""."""
        if column not in self.found:
            return pd.Series("", index=self.names, dtype="str")
        texts = self.found[column].astype("str").fillna("").str.strip()
        given = self.found.assign(text=texts)[texts != ""]
        counts = given.groupby(["number", "text"], as_index=False)["line_count"].sum()
        best = counts.sort_values("line_count", ascending=False, kind="stable")
        by_number = best.drop_duplicates("number").set_index("number")["text"]
        return by_number.reindex(range(len(self.names)), fill_value="").set_axis(self.names)

    def notes(self, noun: str) -> list[str]:
        spellings = self.found[["spelling", "number"]].drop_duplicates().sort_values("spelling")
        spellings["name"] = self.names[spellings["number"]]
        respelt = spellings[
            (spellings["spelling"] != spellings["name"]) & (spellings["name"] != "")
        ]
        if respelt.empty:
            return []
        example = respelt.iloc[0]
        return [
            f"Names that differ only in case or outer spaces are one {noun}: "
            f'"{example["spelling"]}" was read as "{example["name"]}"'
            + (f", and likewise {len(respelt) - 1:,} more." if len(respelt) > 1 else ".")
        ]

    def lookalike_notes(self, noun: str) -> list[str]:
        """Such names stay apart, since a workspace may have edits under each."""
        names = self.names.to_series()
        for _, alike in names.groupby(names.map(fold_loosely)):
            if len(alike) > 1:
                return [
                    f'"{alike.iloc[0]}" and "{alike.iloc[1]}" count as two {noun}s. If they are '
                    "one, spell them alike in the file."
                ]
        return []


@dataclass(frozen=True)
class NumberedLines:
    lines: Lines
    """The lines, with numbers in `product` and `location`."""

    products: Spellings
    locations: Spellings

    @property
    def has_returns(self) -> bool:
        return bool((self.products.found["smallest"] < 0).any())

    @property
    def has_several_sources(self) -> bool:
        return "source" in self.products.found and self.products.found["source"].nunique() > 1


def number_lines(engine: Engine, lines: Lines) -> NumberedLines:
    """Stage the lines with a number for each name, which later steps group and join on."""
    products = _spellings(engine, lines, "product", lines.among("name", "category"))
    joins = "JOIN eoq_products p ON l.product = p.spelling"
    numbers = ["p.code AS product"]
    if "location" in lines.columns:
        locations = _spellings(engine, lines, "location", [])
        joins += " JOIN eoq_locations s ON COALESCE(l.location, '') = s.spelling"
        numbers.append("s.code AS location")
    else:
        nowhere = pd.DataFrame({"spelling": [NO_LOCATION], "number": [0]})
        locations = Spellings(pd.Index([NO_LOCATION]), nowhere)
    rest = [
        name for name in lines.columns if name not in ("product", "location", "name", "category")
    ]
    engine.stage(
        "eoq_numbered",
        f"SELECT {listed(numbers)}, {listed(rest, 'l')} FROM {lines.table} l {joins}",
    )
    columns = (*lines.among("product", "location"), *rest)
    return NumberedLines(Lines("eoq_numbered", columns), products, locations)


def _spellings(engine: Engine, lines: Lines, column: str, details: list[str]) -> Spellings:
    details = [*details, *lines.among("source")]
    found = engine.fetch(
        f"""SELECT {listed([f"{column} AS spelling", *details])}, COUNT(*) AS line_count,
                   MIN(quantity) AS smallest
            FROM {lines.table} GROUP BY {listed([column, *details])}"""
    )
    found["spelling"] = found["spelling"].astype("str").fillna("")
    found["folded"] = found["spelling"].map(fold).astype("str")
    chosen = _choose(found)
    names = pd.Index(chosen.sort_values().to_numpy(), dtype="str")
    found["number"] = names.get_indexer(found["folded"].map(chosen))
    pairs = found.drop_duplicates("spelling")
    rows = {
        "spelling": pa.array(pairs["spelling"].tolist() or [""], pa.string()),
        "code": pa.array(pairs["number"].tolist() or [0], pa.int32()),
    }
    engine.lookup(f"eoq_{column}s", pa.table(rows))
    return Spellings(names, found)


def _choose(found: pd.DataFrame) -> pd.Series:
    """The commonest spelling of the oldest file, so that a new export renames nothing."""
    trimmed = found.assign(trimmed=found["spelling"].map(str.strip).astype("str"))
    trimmed["source"] = found.get("source", 0)
    uses = trimmed.groupby(["folded", "source", "trimmed"], as_index=False)["line_count"].sum()
    ranked = uses.sort_values(["source", "line_count", "trimmed"], ascending=[True, False, True])
    return ranked.drop_duplicates("folded").set_index("folded")["trimmed"]
