"""The factor matrix as an editor shows it, and shares as people type them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.steps.step3_factors.edits import factor_matrix

_SHARE = re.compile(r"(-?\d*[.,]?\d+)\s*(%?)")


def read_share(typed: str | None) -> float | None:
    """0.7, 0,7 and 70% are the same. A blank is None."""
    if not (text := (typed or "").strip()):
        return None
    if not (match := _SHARE.fullmatch(text)):
        raise InputError(f"'{text}' is not a share. Type one such as 0.7 or 70%.")
    return round(float(match[1].replace(",", ".")) / (100 if match[2] else 1), 9)


def in_hundredths(matrix: pd.DataFrame) -> pd.DataFrame:
    """`factor_matrix` rounded. The lost share gives way by a hundredth, so that a row adds up."""
    whole = (matrix * 100).round()
    rest, lost = 100 - whole.iloc[:, :-1].sum(axis=1), whole.iloc[:, -1]
    whole.iloc[:, -1] = rest.where((rest >= 0) & ((rest - lost).abs() <= 1), lost)
    return whole / 100


def share_texts(factors: pd.DataFrame, products: Sequence[str]) -> pd.DataFrame:
    """The matrix as text, in hundredths. An edit is shown as it was typed, to four decimals."""
    exact = factor_matrix(factors, products)
    edited = factor_matrix(factors.assign(factor=factors["kind"] == "edited"), products) == 1
    edited.iloc[:, -1] = False
    shown = np.where(edited, exact.round(4), in_hundredths(exact))
    texts = [["" if np.isnan(share) else f"{share:g}" for share in row] for row in shown]
    return pd.DataFrame(texts, exact.index, exact.columns)
