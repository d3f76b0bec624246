"""Step 2 in sentences and tables, with this case's numbers. All text is plain."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from eoq_core.output.text.groups import sentence, similarities
from eoq_core.schema.names import listing
from eoq_core.schema.notation import UNKNOWN, count_text, quantity_text, share_text
from eoq_core.steps.step2_baskets.dependencies import doubtful_members, misfits
from eoq_core.steps.step2_baskets.verdicts import DOUBTFUL, TELLING

Pair = tuple[str, str]
PairFacts: TypeAlias = Mapping[Any, Any] | pd.Series
"""One row of step 2's pairs."""

_PALE = 0.35
"""A likely link of less strength gets a word on why its cell is pale."""
_STANDINGS = {
    "unproven": "unverified",
    "too little data": "unverified",
    "doubtful": "doubtful",
    "bought together": "bought together",
    "unrelated": "unrelated",
}


@dataclass(frozen=True)
class Measure:
    """A basket figure that the matrix can show in place of its 0 or 1."""

    columns: tuple[str, str]
    """Of step 2's pairs: for A's row, and for B's."""
    meaning: str
    least_full: float
    """A figure below this never gets the full colour."""
    is_share: bool = False

    def text(self, value: float, *, brief: bool = False) -> str:
        if math.isnan(value):
            return UNKNOWN
        if self.is_share:
            return f"{100 * value:.0f}" if brief else share_text(value)
        return f"{value:.0f}" if value >= (1 if brief else 10) or not value else f"{value:.1f}"


MEASURES = {
    "Lift": Measure(
        ("lift", "lift"),
        "How many times as often as by chance the two share a basket. Neither a high nor a low "
        "lift proves a substitute: people buy one milk, but several yoghurts.",
        least_full=3,
    ),
    "Confidence": Measure(
        ("confidence_ab", "confidence_ba"),
        "The percentage of baskets with the row's product that also hold the column's.",
        least_full=0.1,
        is_share=True,
    ),
    "Shared customers": Measure(
        ("customer_lift", "customer_lift"),
        "How many times as many customers as by chance bought both, on different visits. "
        "Substitutes score well above 1.",
        least_full=3,
    ),
}


def known_measures(pairs: pd.DataFrame) -> list[str]:
    """The `MEASURES` that these sales can give."""
    gives = {"Lift": "together", "Confidence": "together", "Shared customers": "customer_lift"}
    return [name for name in MEASURES if pairs[gives[name]].notna().any()]


def pairs_answer(pairs: pd.DataFrame, labels: Mapping[str, str]) -> str:
    linked = pairs[pairs["dependent"] == 1]
    strays = misfits(pairs)
    doubtful = [code for code in doubtful_members(pairs) if code not in strays]
    if linked.empty:
        return "None of these products stands in for another."
    if len(doubtful) + len(strays) == len(labels):
        return "The sales give reason to doubt that any of these products stands in for another."
    backed = _backed(linked)
    if not backed and not doubtful and len(linked) == len(pairs):
        return "The sales neither confirm nor rule out this group, so it counts as you made it."
    if backed == len(pairs):
        is_shown = (linked["overridden"] | (linked["by_stockouts"] >= TELLING)).any()
        subject = listing(list(labels.values())) if backed == 1 else f"All {len(labels)} products"
        if is_shown:
            return f"{subject} stand in for each other."
        return f"{subject} are likely substitutes, though no stockout has confirmed it."
    sentences = []
    if strays:
        verb = "does" if len(strays) == 1 else "do"
        named = listing([labels[code] for code in strays])
        sentences.append(f"{named} {verb} not belong in this group.")
    if doubtful:
        sentences.append(f"{listing([labels[code] for code in doubtful])} may not belong.")
    suspects = [*strays, *doubtful]
    rest = pairs[~pairs["product_a"].isin(suspects) & ~pairs["product_b"].isin(suspects)]
    return " ".join([*sentences, _counted(rest, "the other " if suspects else "")])


def _counted(pairs: pd.DataFrame, which: str) -> str:
    linked = pairs[pairs["dependent"] == 1]
    unverified = len(linked) - _backed(linked)
    products = len({*pairs["product_a"], *pairs["product_b"]})
    counted = (
        f"{which}{products} products count as substitutes"
        if len(linked) == len(pairs)
        else f"{len(linked):,} of {which}{len(pairs):,} pairs count as substitutes"
    )
    if unverified == len(linked):
        return sentence(f"{counted}, on trust alone")
    on_trust = f", {count_text(unverified, 'pair')} on trust alone" if unverified else ""
    return sentence(counted + on_trust)


def _backed(linked: pd.DataFrame) -> int:
    return int(((linked["verdict"] == "substitutes") | linked["overridden"]).sum())


def families_text(families: Sequence[Sequence[str]]) -> str:
    sizes = [str(len(family)) for family in families]
    return (
        f"Links are closest within {len(sizes)} families, of {', '.join(sizes[:-1])} and "
        f"{sizes[-1]} products, which the matrix outlines."
    )


def telling_pair(pairs: pd.DataFrame) -> Pair:
    """The pair to show first: the weakest link."""
    first = pairs.iloc[int(pairs["strength"].argmin())]
    return first["product_a"], first["product_b"]


def pair_row(pairs: pd.DataFrame, pair: Pair) -> pd.Series:
    return pairs[pairs["product_a"].isin(pair) & pairs["product_b"].isin(pair)].iloc[0]


def dependency_mark(pair: PairFacts) -> str:
    """0 or 1, with a question mark if nothing backs the 1, or a pencil if it was set by hand."""
    if pair["overridden"]:
        return f"{pair['dependent']} ✎"
    if not pair["dependent"]:
        return "0"
    return "1" if pair["verdict"] == "substitutes" else "1?"


def chance_text(pair: PairFacts) -> str:
    """To the nearest 5%, since the chance is no more exact than that."""
    percent = 5 * round(20 * pair["chance"])
    return {0: "under 5%", 100: "over 95%"}.get(percent, f"{percent}%")


def standing(pair: PairFacts) -> str:
    """What the sales say, in a word or two. Only stockouts can confirm a link."""
    if pair["verdict"] == "substitutes":
        return "confirmed" if pair["by_stockouts"] >= TELLING else "likely"
    return _STANDINGS[pair["verdict"]]


def pair_reason(pair: PairFacts, *, dated: bool = True) -> str:
    """Why the pair has its 0 or 1. `dated` is False where no stockout could have been seen."""
    if pair["overridden"]:
        return ": ".join(filter(None, ["set by hand", pair["override_reason"]]))
    return f"{standing(pair)}: {'; '.join(findings(pair, dated=dated))}"


def verdict_text(pair: PairFacts, *, dated: bool = True) -> tuple[str, str]:
    """A heading for one pair, and the evidence under it."""
    sales_say = f"{standing(pair)}, with a chance of {chance_text(pair)}"
    evidence = " ".join(map(sentence, findings(pair, dated=dated)))
    if pair["chance"] >= DOUBTFUL and pair["strength"] < _PALE and not pair["overridden"]:
        evidence += " Other pairs of this group are closer."
    if pair["overridden"]:
        decision = "substitutes" if pair["dependent"] else "no link"
        return f"Set by hand: {decision}", f"The sales say: {sales_say}. {evidence}"
    if standing(pair) == "unverified":
        # Most of this chance is trust in whoever made the group, so it would mislead as a heading.
        trusted = f"Taking your group on trust, the chance of a link is {chance_text(pair)}."
        return "Unverified: the sales do not settle it", f"{evidence} {trusted}"
    return f"{standing(pair).capitalize()}: the chance of a link is {chance_text(pair)}", evidence


def findings(pair: PairFacts, *, dated: bool = True) -> list[str]:
    """The evidence on a pair as clauses, the strongest first."""
    if pair["charge"]:
        return ["one of them is postage, a fee or an adjustment"]
    by_stockouts, by_similarity = pair["by_stockouts"], pair["by_similarity"]
    found = _similarity_findings(pair)
    is_telling = abs(by_stockouts) >= TELLING
    found.insert(0 if is_telling else len(found), _stockout_finding(pair, dated))
    is_against = pair["verdict"] in ("doubtful", "unrelated", "bought together")
    if is_against and min(by_stockouts, by_similarity) > -TELLING:
        found.insert(0, "one of them shows little link with the rest of the group")
    return found


def _stockout_finding(pair: PairFacts, dated: bool) -> str:
    days = count_text(max(round(pair["stockout_days"]), 1), "stockout day")
    if not dated:
        return "no stockout can be seen without dated sales"
    if pair["stockout_days"] == 0:
        return "no stockout has tested this"
    if pair["by_stockouts"] >= TELLING:
        return f"one sold more while the other was out ({days})"
    if pair["by_stockouts"] <= -TELLING:
        return f"sales did not rise while the other was out ({days})"
    return f"sales over {days} show no clear change"


def _similarity_findings(pair: PairFacts) -> list[str]:
    found = []
    if pair["by_similarity"] > 0:
        found = similarities(pair["signs"])
        if not found and pair["by_similarity"] >= TELLING:
            found = ["they have the same close matches"]
    elif pair["by_similarity"] <= -TELLING:
        found = ["they look no more alike than unrelated products do"]
    if pair["loyal"]:
        found.append("each has its own loyal customers, who may still switch when they must")
    if pair["verdict"] == "bought together":
        found.append(
            f"they share a basket {pair['corrected_lift']:.1f} times as often as by chance"
        )
    if pair["verdict"] == "too little data":
        found.append("one of them has too few sales to tell")
    return found


def basket_working(pairs: pd.DataFrame, labels: Mapping[str, str], pair: Pair, baskets: int) -> str:
    """One pair's basket figures. `pairs` have mlxtend's measures."""
    row = pair_row(pairs, pair)
    working = (
        f"{labels[pair[0]]} and {labels[pair[1]]} share {row['together']:,.0f} of {baskets:,} "
        f"baskets: a support of {row['support']:.3%} and a lift of {quantity_text(row['lift'])}. "
        f"By chance, baskets of these sizes would hold both "
        f"{count_text(row['expected_together'], 'time')}."
    )
    if math.isnan(row["customer_lift"]):
        return working
    return (
        f"{working} {count_text(row['shared_customers'], 'customer')} bought both on different "
        f"visits, against {quantity_text(row['expected_customers'])} by chance."
    )
