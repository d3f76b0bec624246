"""Step 3 in sentences, with this case's numbers. All text is plain."""

from collections.abc import Mapping

import pandas as pd

from eoq_core.output.text.pairs import Pair
from eoq_core.output.text.shares import in_hundredths
from eoq_core.output.text.tables import figure_text
from eoq_core.schema.notation import count_text, span_text
from eoq_core.steps.analysis import GroupAnalysis, Method
from eoq_core.steps.step3_factors.edits import factor_matrix
from eoq_core.steps.step3_factors.stockout_doubts import DoubtedStockout
from eoq_core.steps.step3_factors.table import NEXT_TO_NONE, is_unknown

_LACKS = {
    "sales": "No sales are loaded, so every factor is assumed.",
    "dates": "These sales have no dates, so no stockout can be seen: every factor is assumed.",
    "stock": (
        "There is no stock file, and no pause in these products' sales is long enough to be a "
        "stockout while another was on sale, so every factor is assumed."
    ),
    "stockouts": "None of these was out while another was on sale: every factor is assumed.",
}
_DOUBTED_STOCKOUT = {
    "regression": "It counts for little: only as far as the sales fell below the usual.",
    "gap": "It counts in full in the paper's formula, and pulls the factors down.",
}


def lack_text(analysis: GroupAnalysis) -> str | None:
    """What is missing before any factor can be measured."""
    return _LACKS[analysis.lacks] if analysis.lacks else None


def strongest_factor(factors: pd.DataFrame) -> Pair:
    """The factor to show first: the largest that is clearly above 0, or else the first row's."""
    may_be_none = (factors["kind"] == "measured") & (factors["low"] <= NEXT_TO_NONE)
    told = factors[(factors["factor"] > 0) & ~is_unknown(factors) & ~may_be_none]
    shown = told if len(told) else factors[factors["from"] == factors["from"].iloc[0]]
    first = shown.iloc[int(shown["factor"].argmax())]
    return first["from"], first["to"]


def factor_answer(factors: pd.DataFrame, labels: Mapping[str, str], pair: Pair) -> str:
    """One factor, with no more certainty than the sales give it."""
    source, target = labels[pair[0]], labels[pair[1]]
    row = factors[factors["from"] == pair[0]]
    unknown, chosen = is_unknown(row), row["to"] == pair[1]
    link = row[chosen].iloc[0]
    share, span = f"{link['factor']:.0%}", f"{link['low']:.0%} to {link['high']:.0%}"
    if link["kind"] == "excluded":
        return (
            f"No buyers of {source} are taken to move to {target}, since step 2 marks the pair 0."
        )
    if unknown[chosen].any():
        doubt = f"The sales cannot tell how many buyers of {source} take {target} when it runs out"
        if link["kind"] == "assumed":
            return f"{doubt}, so {share} is assumed."
        return f"{doubt}: it may be {span}. The plan uses {share}."
    if link["kind"] != "measured":
        answer = f"{share if link['factor'] else 'none'} of its buyers take {target}"
    elif link["low"] <= NEXT_TO_NONE:
        answer = f"few of its buyers take {target} ({span})"
    else:
        answer = f"about {share} of its buyers take {target} ({span})"
    # The share that is lost is known only if the whole row is.
    if not unknown.any():
        lost = in_hundredths(factor_matrix(row, list(labels))).iloc[:, -1][pair[0]]
        answer += f", and {lost:.0%} buy nothing instead"
    return f"When {source} runs out, {answer}."


def factor_basis(factors: pd.DataFrame, pair: Pair, *, inferred: bool = False) -> str:
    """What one factor rests on. Stockouts are `inferred` where there is no stock file."""
    link = factors[(factors["from"] == pair[0]) & (factors["to"] == pair[1])].iloc[0]
    span = f"{link['estimate_low']:.0%} to {link['estimate_high']:.0%}"
    if not link["stockout_days"]:
        basis = "No stockout has tested this pair."
        if link["kind"] == "assumed":
            basis += f" The assumed share follows similarity and sales, and may well be {span}."
        return basis
    days = count_text(max(round(link["stockout_days"]), 1), "stockout day")
    if inferred:
        days += " (with no stock file, a long pause in sales counts as a stockout)"
    if link["kind"] == "excluded":
        return f"Over {days}, the sales allow {link['high']:.0%} at most."
    if link["kind"] == "edited":
        return f"You set this share. Over {days}, the sales gave {link['estimate']:.0%} ({span})."
    return f"Measured over {days}. The range holds the true share nine times in ten."


def gap_working(analysis: GroupAnalysis, labels: Mapping[str, str], pair: Pair) -> str:
    found = analysis.gap_working(*pair)
    if found is None:
        return f"{labels[pair[0]]} has no past stockout to put into it."
    when_out, usual, own = map(figure_text, (found.during, found.usual, found.source_usual))
    result = (found.during - found.usual) / found.source_usual
    return f"{labels[pair[0]]} → {labels[pair[1]]}: ({when_out} − {usual}) ÷ {own} = {result:.0%}"


def contradictions(factors: pd.DataFrame, labels: Mapping[str, str]) -> list[str]:
    return [
        f"The sales contradict your {link['factor']:.0%} for {labels[link['from']]} → "
        f"{labels[link['to']]}: they put it at {link['estimate']:.0%} "
        f"({link['estimate_low']:.0%} to {link['estimate_high']:.0%}). Your figure stays in use."
        for link in factors[factors["contradicted"]].to_dict("records")
    ]


def stockout_doubt(doubt: DoubtedStockout, labels: Mapping[str, str], method: Method) -> str:
    return (
        f"{labels[doubt.product]} sold {count_text(doubt.sold)} in the stockout added for "
        f"{span_text(doubt.start, doubt.end)}. {_DOUBTED_STOCKOUT[method]} "
        "If the dates are wrong, remove it."
    )
