"""Step 3's controls: the editable matrix, the assumed share and the method."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.examples.fill import stated_factors
from eoq_core.output.charts.matrices import LOST
from eoq_core.output.text.factors import gap_working
from eoq_core.output.text.pairs import Pair
from eoq_core.output.text.shares import matrix_headings, read_share, share_texts
from eoq_core.steps.analysis import GroupAnalysis
from eoq_core.steps.step3_factors.edits import check_edit, scale_row
from eoq_core.workspace import Workspace
from pages.parts.baskets.pair_choice import PairChoice
from pages.parts.shell.editing import cell_editor, on_edit, saved
from pages.parts.shell.text import plain

_KEY = "factor_matrix"
_WITHOUT_SCROLLING = 10
_METHODS = {"regression": "Regression (recommended)", "gap": "The paper's gap formula"}
_EXPLANATION = """
**Regression** learns what each product sells on an ordinary day from traffic, weekday, season,
price and promotions. Sales above that, while another product is out, are buyers who moved. Weak
evidence is drawn toward the assumed share.

**The paper's gap formula** is (the substitute's mean sales while the product is out − its usual
mean) ÷ the product's usual demand. It mistakes busy spells and promotions for substitution.
"""


def factor_editor(workspace: Workspace, factors: pd.DataFrame, choice: PairChoice) -> None:
    """The matrix, and actions on the chosen pair's row. Editing a cell chooses its pair."""
    labels, source = choice.labels, choice.pair[0]
    codes = list(labels)
    # Columns go by position, since a product could be called anything, even "Lost".
    matrix = share_texts(factors, codes).rename_axis(None)
    matrix.columns = pd.Index([*map(str, range(len(codes))), "lost"])
    rows, columns = matrix_headings(list(labels.values()))
    matrix.insert(0, "label", rows)
    named = factors.assign(**{end: factors[end].map(labels) for end in ("from", "to")})

    def save(row: str, column: str, typed: str | None) -> None:
        target, value = codes[int(column)], read_share(typed)
        if value is not None:
            check_edit(named, labels[row], labels[target], value)
            _check_not_ruled_out(workspace, (row, target), labels)
        workspace.set_factors({(row, target): value})
        if row != target:
            choice.choose(row, target)

    share = partial(st.column_config.TextColumn, alignment="right")
    headings = {
        str(at): share(columns[at], help=plain(label)) for at, label in enumerate(labels.values())
    }
    numbered = "" if columns == rows else ", numbered as the rows,"
    st.caption(
        f"Rows run out, and columns{numbered} are bought instead. "
        "≈: the sales cannot tell. ✎: edited. "
        "If you know better, type a share such as 70%, and the rest of its row gives way."
    )
    cell_editor(
        matrix,
        save,
        key=_KEY,
        disabled=["label", "lost"],
        column_config=headings
        | {"label": st.column_config.TextColumn("Runs out", pinned=True)}
        | {"lost": share(LOST, pinned=len(codes) > _WITHOUT_SCROLLING)},
        placeholder="–",
        alt="Dependency factors to edit",
    )
    edits = {
        pair: edit for pair, edit in workspace.factor_edits.items() if labels.keys() >= {*pair}
    }
    stated = stated_factors(workspace.example)
    changed = [pair for pair in edits | stated if edits.get(pair) != stated.get(pair)]
    reset = partial(workspace.set_factors, {pair: stated.get(pair) for pair in changed})
    with st.container(horizontal=True):
        st.button(
            f"Scale the row of {plain(labels[source])} to 100%",
            help="The paper assumes that every buyer takes a substitute, so that none is lost.",
            on_click=on_edit(lambda: workspace.set_factors(scale_row(factors, source)), _KEY),
            key="scale_row",
        )
        st.button(
            "Reset to the paper's" if stated else "Reset all rows to estimates",
            help="To take back one edit, clear its cell.",
            disabled=not changed,
            on_click=on_edit(reset, _KEY, "Reset. The history on Workspace can undo that."),
            key="reset_factors",
        )


def assumed_share(workspace: Workspace, factors: pd.DataFrame) -> None:
    if (factors["kind"] == "assumed").any():
        saved(
            st.slider,
            "Assumed, where no stockout shows it: the share of buyers who take a substitute",
            workspace.settings.overall_share,
            lambda share: workspace.set_settings(overall_share=share),
            min_value=0.0,
            max_value=1.0,
            step=0.05,
            format="percent",
            help="Holds for every group. It is split by similarity and sales.",
            width=600,
            key="overall_share",
        )


def method_choice(
    workspace: Workspace, analysis: GroupAnalysis, labels: Mapping[str, str], pair: Pair
) -> None:
    st.markdown(_EXPLANATION)
    st.write(plain(gap_working(analysis, labels, pair)))
    saved(
        st.radio,
        "Estimate every group's factors by",
        workspace.settings.method,
        lambda method: workspace.set_settings(method=method),
        options=list(_METHODS),
        format_func=_METHODS.get,
        horizontal=True,
        key="estimator",
    )


def _check_not_ruled_out(workspace: Workspace, pair: Pair, labels: Mapping[str, str]) -> None:
    override = workspace.overrides.get(frozenset(pair))
    if override and not override.dependent:
        raise InputError(
            f"{labels[pair[0]]} and {labels[pair[1]]} were set to 0 in step 2. "
            "Change that decision there first."
        )
