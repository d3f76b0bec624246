"""Step 1: the likely substitutes of a product, or of a group."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit

from eoq_core.errors import InputError
from eoq_core.progress import Progress, silent
from eoq_core.schema.sales import Sales
from eoq_core.steps.similarity.odds import similarity_of
from eoq_core.steps.similarity.signs import CANDIDATES
from eoq_core.steps.step1_groups.proposals import Rejected

LIKELY = 0.5
"""The score from which a match is more likely than not. Step 1 suggests nothing below it."""

_POSSIBLE = 0.15
"""Below this score, a product that does no better than the very worst is no suggestion."""


def suggest_substitutes(
    sales: Sales,
    products: Sequence[str] | None = None,
    top: int = 5,
    progress: Progress = silent,
) -> pd.DataFrame:
    """`product, suggestion, score, signs`: each product's likeliest substitutes, best first.

    The score runs from 0 to 1. A product that nothing sets apart from the others gets no rows.
    Charges get none, and are never suggested.
    """
    codes = sales.catalogue.index.tolist()
    rows = np.arange(len(codes)) if products is None else _positions(sales, products)
    similarity = similarity_of(sales)
    rows = rows[~similarity.is_charge[rows]]
    found = []
    done = 0
    for block, odds in similarity.in_blocks(rows):
        progress(done / len(rows), "Comparing products")
        done += len(block)
        odds.total[:, similarity.is_charge[:CANDIDATES]] = -np.inf
        for row, totals in enumerate(odds.total):
            found += [
                (codes[block[row]], codes[best], _score(totals[best]), odds.strongest(row, best))
                for best in _best(totals, top)
            ]
    return pd.DataFrame(found, columns=["product", "suggestion", "score", "signs"])


def suggest_additions(
    sales: Sales, group: Sequence[str], rejected: Rejected = (), top: int = 5
) -> pd.DataFrame:
    """`suggestion, score, signs`: the products likely to belong with these, best first.

    A product is left out once it has been rejected together with any member.
    """
    codes = sales.catalogue.index
    members = codes.get_indexer([product for product in group if product in codes])
    found = []
    if len(members):
        similarity = similarity_of(sales)
        odds = similarity.odds(members)
        totals = odds.total.mean(axis=0)
        refused = {each for pair in rejected if len(pair) == 2 and pair & {*group} for each in pair}
        totals[codes[: len(totals)].isin(refused) | similarity.is_charge[:CANDIDATES]] = -np.inf
        for best in _best(totals, top):
            if _score(totals[best]) < LIKELY:
                break
            closest = int(odds.total[:, best].argmax())
            found.append((codes[best], _score(totals[best]), odds.strongest(closest, best)))
    return pd.DataFrame(found, columns=["suggestion", "score", "signs"])


def suggestion_signs(sales: Sales) -> list[str]:
    """The signs that these sales can give."""
    return list(similarity_of(sales).signs)


def _positions(sales: Sales, products: Sequence[str]) -> np.ndarray:
    positions = sales.catalogue.index.get_indexer(list(products))
    if (positions < 0).any():
        unknown = products[int(positions.argmin())]
        raise InputError(f'"{unknown}" is not in the sales. Use a product code of the sales.')
    return positions


def _best(totals: np.ndarray, top: int) -> np.ndarray:
    """The highest few, better sellers first among equals; none that ties with the very worst."""
    allowed = np.flatnonzero(np.isfinite(totals))
    if len(allowed) and expit(totals[allowed].min()) < _POSSIBLE:
        allowed = allowed[totals[allowed] > totals[allowed].min()]
    if len(allowed) > top:
        allowed = allowed[totals[allowed] >= np.partition(totals[allowed], -top)[-top]]
    return allowed[np.argsort(-totals[allowed], kind="stable")[:top]]


def _score(log_odds: float | np.floating) -> float:
    return round(float(expit(float(log_odds))), 6)
