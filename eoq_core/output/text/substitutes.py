"""Steps 2 and 3 in sentences and tables, with this case's numbers. All text is plain."""

from collections.abc import Mapping

import pandas as pd

from eoq_core.output.charts.matrices import dependency_mark
from eoq_core.output.text.shares import in_hundredths
from eoq_core.output.text.tables import figure_text
from eoq_core.schema.names import listing
from eoq_core.steps.analysis import GroupAnalysis
from eoq_core.steps.step1_groups.groups import misfits
from eoq_core.steps.step3_factors.edits import factor_matrix

Pair = tuple[str, str]


def pairs_answer(pairs: pd.DataFrame, labels: Mapping[str, str]) -> str:
    linked = pairs[pairs["dependent"] == 1]
    if linked.empty:
        return "None of these products stands in for another."
    shown = int(((linked["verdict"] == "substitutes") | linked["overridden"]).sum())
    if not shown and len(linked) == len(pairs):
        return "The sales neither confirm nor rule out this group, so it counts as you made it."
    if len(pairs) == 1:
        return f"{listing(list(labels.values()))} stand in for each other."
    count = "All" if len(linked) == len(pairs) else f"{len(linked):,} of"
    sentence = f"{count} {len(pairs):,} pairs count as substitutes"
    unverified = f"{len(linked) - shown:,}" if shown else "all"
    sentence += f", {unverified} of them unverified." if shown < len(linked) else "."
    if strays := [labels[code] for code in misfits(pairs)]:
        verb = "does" if len(strays) == 1 else "do"
        sentence += f" {listing(strays)} {verb} not belong in this group."
    return sentence


def telling_pair(pairs: pd.DataFrame) -> Pair:
    """The pair to show first: one that lost its 1, if there is any."""
    first = pairs.iloc[pairs["chance"].argmin()]
    return first["product_a"], first["product_b"]


def pair_row(pairs: pd.DataFrame, pair: Pair) -> pd.Series:
    return pairs[pairs["product_a"].isin(pair) & pairs["product_b"].isin(pair)].iloc[0]


def pair_reason(row: pd.Series) -> str:
    """What the sales say of a pair, as a sentence."""
    reason = row["findings"]
    return f"{reason[:1].upper()}{reason[1:]}."


def basket_working(pairs: pd.DataFrame, labels: Mapping[str, str], pair: Pair, baskets: int) -> str:
    row = pair_row(pairs, pair)
    return (
        f"{labels[pair[0]]} and {labels[pair[1]]}: support = {row['together']:,.0f} ÷ {baskets:,} "
        f"= {row['together'] / baskets:.3%}. Baskets of these sizes would hold both "
        f"{figure_text(row['expected_together'])} times by chance."
    )


def gap_working(analysis: GroupAnalysis, labels: Mapping[str, str], pair: Pair) -> str:
    found = analysis.gap_working(*pair)
    if found is None:
        return f"{labels[pair[0]]} has no past stockout to put into it."
    when_out, usual, own = map(figure_text, (found.during, found.usual, found.source_usual))
    result = (found.during - found.usual) / found.source_usual
    return f"{labels[pair[0]]} → {labels[pair[1]]}: ({when_out} − {usual}) ÷ {own} = {result:.2f}"


def strongest_factor(factors: pd.DataFrame) -> Pair:
    """The factor to show first: the largest of those that were measured, if any was."""
    first = factors.iloc[(factors["factor"] + (factors["stockout_days"] > 0)).argmax()]
    return first["from"], first["to"]


def factor_answer(factors: pd.DataFrame, labels: Mapping[str, str], pair: Pair) -> str:
    link = factors.set_index(["from", "to"]).loc[pair]
    lost = in_hundredths(factor_matrix(factors, list(labels))).iloc[:, -1][pair[0]]
    verb = "are assumed to take" if link["kind"] == "assumed" else "take"
    share = f"{link['factor']:.0%}" if link["factor"] else "none"
    return (
        f"When {labels[pair[0]]} runs out, {share} of its buyers {verb} "
        f"{labels[pair[1]]}, and {lost:.0%} buy nothing instead."
    )


def contradictions(factors: pd.DataFrame, labels: Mapping[str, str]) -> list[str]:
    return [
        f"The sales contradict your {link['factor']:.2f} for {labels[link['from']]} → "
        f"{labels[link['to']]}: they put it at {link['estimate']:.2f} (90% interval "
        f"{link['estimate_low']:.2f} to {link['estimate_high']:.2f}). Your figure stays in use."
        for link in factors[factors["contradicted"]].to_dict("records")
    ]


def estimates_table(factors: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """Step 3: each factor in use, beside its estimate and the paper's formula."""

    def share(column: str) -> pd.Series:
        return factors[column].map(lambda value: "–" if pd.isna(value) else f"{value:.2f}")

    assumed = (factors["stockout_days"] == 0) & (factors["estimate"] > 0)
    # A pair marked 0 is not estimated. Its interval says how much the sales would allow.
    excluded = factors["kind"] == "excluded"
    flag = factors["contradicted"].map({True: "; the sales contradict it", False: ""})
    return pd.DataFrame(
        {
            "Runs out": factors["from"].map(labels),
            "Bought instead": factors["to"].map(labels),
            "In use": share("factor"),
            "Estimate": share("estimate")
            .mask(assumed, "≈" + share("estimate"))
            .mask(excluded, "–"),
            "90% interval": share("estimate_low") + " to " + share("estimate_high"),
            "Paper's formula": share("gap").mask(excluded, "–"),
            "Basis": factors["basis"] + flag,
        }
    )


def pairs_table(pairs: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """Step 2. Measures that the data cannot give are left out."""
    measures = {
        "support": ("Support", "{:.3%}"),
        "confidence_ab": ("Confidence A→B", "{:.1%}"),
        "confidence_ba": ("Confidence B→A", "{:.1%}"),
        "lift": ("Lift", "{:.2f}"),
        "corrected_lift": ("Lift for basket size", "{:.2f}"),
        "customer_lift": ("Customer overlap", "{:.2f}"),
    }
    known = {
        title: pairs[column].map(form.format, na_action="ignore").fillna("–")
        for column, (title, form) in measures.items()
        if pairs[column].notna().any()
    }
    return pd.DataFrame(
        {
            "Product A": pairs["product_a"].map(labels),
            "Product B": pairs["product_b"].map(labels),
            "0/1": [dependency_mark(pair) for pair in pairs.to_dict("records")],
            "The sales say": pairs["verdict"],
            **known,
        }
    )
