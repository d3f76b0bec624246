"""The factor matrix as an editor shows it, and shares as people type them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.steps.step3_factors.edits import factor_matrix
from eoq_core.steps.step3_factors.table import is_unknown

_SHARE = re.compile(r"≈?\s*(-?\d*[.,]?\d+)\s*(%?)\s*✎?")
_LETTERS_ACROSS, _LETTERS_FOR_MARGINS = 140, 7
"""What fits across a table on a laptop, and how much of that each column takes for itself."""


def read_share(typed: str | None) -> float | None:
    """70%, 70, 0.7 and 0,7 are the same. A blank is None."""
    if not (text := (typed or "").strip()):
        return None
    if not (match := _SHARE.fullmatch(text)):
        raise InputError(f"'{text}' is not a share. Type one such as 70% or 0.7.")
    number = float(match[1].replace(",", "."))
    # 1.2 is more likely a share that is too large than a percentage.
    in_percent = match[2] or number >= 2
    return round(number / 100 if in_percent else number, 9)


def in_hundredths(matrix: pd.DataFrame) -> pd.DataFrame:
    """`factor_matrix` rounded. The lost share gives way by a hundredth, so that a row adds up."""
    whole = (matrix * 100).round()
    rest, lost = 100 - whole.iloc[:, :-1].sum(axis=1), whole.iloc[:, -1]
    whole.iloc[:, -1] = rest.where((rest >= 0) & ((rest - lost).abs() <= 1), lost)
    return whole / 100


def matrix_headings(labels: Sequence[str]) -> tuple[list[str], list[str]]:
    """For the rows and the columns. Where the names do not fit side by side, numbers stand in."""
    widths = [len(label) + _LETTERS_FOR_MARGINS for label in labels]
    if max(widths) + sum(widths) <= _LETTERS_ACROSS:
        return list(labels), list(labels)
    numbers = [str(number) for number in range(1, len(labels) + 1)]
    return [f"{number}. {label}" for number, label in zip(numbers, labels, strict=True)], numbers


def share_texts(factors: pd.DataFrame, products: Sequence[str]) -> pd.DataFrame:
    """The matrix in whole percent. ≈ marks what the sales cannot tell, and ✎ an edit, as typed."""
    matrix = in_hundredths(factor_matrix(factors, products))
    texts = np.array([[f"{share:.0%}" for share in row] for row in matrix.to_numpy()], object)
    np.fill_diagonal(texts, "")
    position = {code: at for at, code in enumerate(products)}
    marked = factors.assign(unknown=is_unknown(factors))[
        ["from", "to", "factor", "kind", "unknown"]
    ]
    for source, target, factor, kind, unknown in marked.to_numpy():
        row, column = position[source], position[target]
        if kind == "edited":
            texts[row, column] = f"{round(100 * factor, 2):g}% ✎"
        elif unknown:
            texts[row, column] = f"≈{texts[row, column]}"
            texts[row, -1] = f"≈{texts[row, -1].removeprefix('≈')}"
    return pd.DataFrame(texts, matrix.index, matrix.columns)
