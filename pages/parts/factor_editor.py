"""Step 3's controls: the editable matrix, the assumed share and the method."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.matrices import LOST
from eoq_core.output.sentences import Pair, gap_working
from eoq_core.steps.analysis import GroupAnalysis
from eoq_core.steps.factors.edits import check_edit, factor_matrix, scale_row
from eoq_core.workspace import Workspace
from pages.parts.editing import cell_editor, on_edit, saved
from pages.parts.pair_choice import PairChoice
from pages.parts.text import plain

_KEY = "factor_matrix"
_METHODS = {"regression": "Regression (recommended)", "gap": "The paper's gap formula"}
_EXPLANATION = """
**Regression** learns what each product sells on an ordinary day from traffic, weekday, season,
price and promotions. Sales above that, while another product is out, are buyers who moved. Weak
evidence is drawn toward the assumed share.

**The gap formula** is (the substitute's mean sales while the product is out − its usual mean) ÷
the product's usual demand. It mistakes busy spells and promotions for substitution.
"""


def factor_editor(workspace: Workspace, factors: pd.DataFrame, choice: PairChoice) -> None:
    """The matrix, and actions on the chosen pair's row. Editing a cell chooses its pair."""
    labels, source = choice.labels, choice.pair[0]
    codes = list(labels)
    # Columns go by position, since a product could be called anything, even "Lost".
    matrix = factor_matrix(factors, codes).round(4).rename_axis(None)
    matrix.columns = pd.Index([*map(str, range(len(codes))), "lost"])
    matrix.insert(0, "label", list(labels.values()))
    named = factors.assign(**{end: factors[end].map(labels) for end in ("from", "to")})

    def save(row: str, column: str, value: float | None) -> None:
        target = codes[int(column)]
        if value is not None:
            check_edit(named, labels[row], labels[target], value)
            _check_not_ruled_out(workspace, (row, target), labels)
        workspace.set_factors({(row, target): value})
        if row != target:
            choice.choose(row, target)

    number = st.column_config.NumberColumn
    headings = {str(at): number(label, format="%.2f") for at, label in enumerate(labels.values())}
    st.markdown(
        "**Know better? Type a share from 0 to 1.** Rows run out; columns are bought instead."
    )
    cell_editor(
        matrix,
        save,
        key=_KEY,
        hide_index=True,
        disabled=["label", "lost"],
        column_config=headings
        | {"label": st.column_config.TextColumn("Runs out", pinned=True)}
        | {"lost": number(LOST, format="%.2f")},
        placeholder="–",
        alt="Dependency factors to edit",
    )
    edited = [(a, b) for a, b in workspace.factor_edits if a in labels and b in labels]
    with st.container(horizontal=True):
        st.button(
            f"Scale the row of {plain(labels[source])} to 100%",
            help="The paper assumes that every buyer takes a substitute, so that none is lost.",
            on_click=on_edit(lambda: workspace.set_factors(scale_row(factors, source)), _KEY),
            key="scale_row",
        )
        st.button(
            "Reset to estimates",
            help="Takes back every edit in this group. To take back one, clear its cell.",
            disabled=not edited,
            on_click=on_edit(lambda: workspace.set_factors(dict.fromkeys(edited)), _KEY),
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
            help="Holds for every group. It is split among the substitutes by sales and baskets.",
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
