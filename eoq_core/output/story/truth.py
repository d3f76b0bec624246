"""The demo's estimated factors beside the true ones, which its simulated shoppers follow."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from eoq_core.output.charts.style import GREEN, axis, figure, literal
from eoq_core.output.story.lesson import GROUP_COLOUR
from eoq_core.output.story.slides import Chart, Option, Prompt, Slide

FACTORS_STEP = "Step 3 · Dependency factors"


def truth_slide(factors: pd.DataFrame, truth: pd.DataFrame, labels: Mapping[str, str]) -> Slide:
    """The whole shop's estimates and truth, of which the products in `labels` are drawn.

    A pair that `truth` lacks has a factor of 0.
    """
    known = truth.rename(columns={"factor": "truth"})
    shop = factors.merge(known, on=["from", "to"], how="left").fillna({"truth": 0.0})
    pairs = shop[shop["from"].isin(labels) & shop["to"].isin(labels)]
    points = 100 * (pairs["factor"] - pairs["truth"]).abs().mean()
    inside = shop["truth"].between(shop["low"], shop["high"])
    in_shop = inside[shop["kind"] == "measured"].mean()
    key = {"estimate": "Estimate, with 90% interval"}
    answer = Slide(
        FACTORS_STEP,
        f"These {len(pairs)} estimates miss by {points:.0f} percentage points on average.",
        [_chart(pairs, labels, revealed=True)],
        note=f"The truth lies inside {inside[pairs.index].sum()} of these intervals, "
        f"and inside {in_shop:.0%} of the whole shop's.",
        key=key | {"truth": "True factor"},
    )
    return Slide(
        FACTORS_STEP,
        "The shop is simulated, so the truth is known. How close are we?",
        [_chart(pairs, labels, revealed=False)],
        note="The estimates come from the sales and stock records alone.",
        key=key,
        prompt=Prompt("Reveal the true factors", [Option("", answer)]),
    )


def _chart(pairs: pd.DataFrame, labels: Mapping[str, str], *, revealed: bool) -> Chart:
    rows = list(range(len(pairs)))
    links = [(labels[a], labels[b]) for a, b in zip(pairs["from"], pairs["to"], strict=True)]

    def points(column: str, **look: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "markers",
            "x": pairs[column].tolist(),
            "y": rows,
            **look,
        }

    margins = {
        "array": pairs["high"] - pairs["factor"],
        "arrayminus": pairs["factor"] - pairs["low"],
    }
    traces = [
        points(
            "factor",
            marker={"color": GROUP_COLOUR, "size": 11},
            error_x={"color": GROUP_COLOUR, "thickness": 2, "width": 4, **margins},
        )
    ]
    if revealed:
        diamond = {"color": GREEN, "size": 13, "symbol": "diamond-open", "line": {"width": 2.5}}
        traces.append(points("truth", marker=diamond))
    truths = [f"{truth:.0%}" if revealed else "?" for truth in pairs["truth"]]
    figures = [
        f"{factor:.0%}, true <b>{truth}</b>"
        for factor, truth in zip(pairs["factor"], truths, strict=True)
    ]
    side = {"tickvals": rows, "range": [len(rows) - 0.5, -0.5], "zeroline": False}
    drawn = figure(
        [*traces, {"type": "scatter", "yaxis": "y2"}],
        height=340,
        showlegend=False,
        margin={"l": 10, "r": 100, "t": 10, "b": 10},
        xaxis=axis(
            "Share of buyers who switch",
            tickformat=".0%",
            range=[0, pairs[["high", "truth"]].max(axis=None) + 0.05],
        ),
        yaxis=axis(ticktext=[f"{literal(a)} → {literal(b)} " for a, b in links], **side),
        yaxis2=axis(ticktext=figures, overlaying="y", side="right", showgrid=False, **side),
    )
    spoken = []
    for (source, target), link in zip(links, pairs.itertuples(), strict=True):
        truth = f", true {link.truth:.0%}" if revealed else ""
        spoken.append(f"{source} to {target}: estimated {link.factor:.0%}{truth}")
    return Chart(drawn, "; ".join(spoken))
