"""Signs from what the catalogue says of a product: its name, category and price."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from scipy import sparse

from eoq_core.steps.similarity.signs import CANDIDATES, Sign, distance
from eoq_core.steps.step1_groups.groups import plain_text

WORD = re.compile(r"(?<![^\W_])[^\W\d_]{2,}(?![^\W_])")
"""Two or more letters, not joined to a digit: sizes and serial codes are not words."""

_SAME_CATEGORY = 0.9
"""The share of substitutes taken to be filed in the same category."""


def shown_names(catalogue: pd.DataFrame) -> pd.Series:
    """Each product's name; many tills have no codes, and put the name in the code's place."""
    return catalogue["name"].where(catalogue["name"] != "", catalogue.index.to_series())


def description_signs(catalogue: pd.DataFrame) -> dict[str, Sign]:
    signs = {"name": _similar_names(shown_names(catalogue)), "category": _same_category(catalogue)}
    prices = catalogue["price"].where(catalogue["price"] > 0).to_numpy(dtype=float)
    if len(np.unique(prices[np.isfinite(prices)])) > 1:
        signs["price_gap"] = distance(np.log(prices), farthest=1.5)
    return {name: sign for name, sign in signs.items() if sign is not None}


def _similar_names(names: pd.Series) -> Sign | None:
    """The cosine of the names' four-letter runs, rare ones counting for more (TF-IDF).

    Runs match plurals, abbreviations and compound words, in any language.
    """
    runs = plain_text(names).reset_index(drop=True).map(_letter_runs).explode().dropna()
    run = pd.factorize(runs)[0]
    holders = np.bincount(run)[run]
    if not ((holders > 1) & (holders < len(names))).any():
        return None
    rarity = np.log(len(names) / holders)
    length = np.sqrt(np.bincount(runs.index, rarity**2) + 1)
    weights = (rarity / length[runs.index]).astype(np.float32)
    profiles = sparse.csr_array((weights, (runs.index, run)), shape=(len(names), run.max() + 1))
    candidates = profiles[:CANDIDATES].T.tocsr()
    return lambda rows: (profiles[rows] @ candidates).toarray()


def _letter_runs(name: str) -> list[str]:
    padded = [f" {word} " for word in WORD.findall(name)]
    return sorted({word[start : start + 4] for word in padded for start in range(len(word) - 3)})


def _same_category(catalogue: pd.DataFrame) -> Sign | None:
    """The log odds that a category adds: more for sharing a narrow one, less for being in two."""
    categories = plain_text(catalogue["category"])
    category, distinct = pd.factorize(categories.where(categories != ""))
    if len(distinct) < 2:
        return None
    known = category >= 0
    share = np.bincount(category[known])[category] / known.sum()
    same = np.log(_SAME_CATEGORY / share).clip(min=0).astype(np.float32)
    different = np.log((1 - _SAME_CATEGORY) / (1 - share)).clip(max=0).astype(np.float32)

    def sign(rows: np.ndarray) -> np.ndarray:
        matches = category[rows, None] == category[:CANDIDATES]
        odds = np.where(matches, same[rows, None], different[rows, None])
        return odds * (known[rows, None] & known[:CANDIDATES])

    return sign
