"""Signs from what the catalogue says of a product: its name, category and price.

name:       the cosine of TF-IDF vectors of four-letter runs, with idf = log(products ÷ holders)
            (see scikit-learn's `TfidfTransformer`)
variant:    1 for sizes or colours of one model
category:   the log likelihood ratio log(0.9 ÷ s) within a category that has the share s of all
            products, and log(0.1 ÷ (1 − s)) across two
price_gap:  the distance between log prices
"""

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

_SIZE = r"(x{0,3}[sl]|m|[2-5]xl|small|medium|large|regular|\d[\d.,]*\ ?[a-z]{0,4})"
_MODEL_IN_NAME = re.compile(rf"(.{{3,}}?)(\ -\ .+|\ /\ .+|\ \(.+\)|,?\ {_SIZE})")
"""As shops' systems write a variant: "Shirt - Red / M", "Latte (Large)" or "Cola 330 ml"."""
_MODEL_IN_CODE = re.compile(r"(.*\d{3})[-_./]?[a-z]{1,5}|([^-_]{3,}[-_][^-_]+)[-_][a-z]{1,8}")
"""As in 85099B, 1042-RED or TEE-BASIC-XL. A last part with digits may be a mere serial number."""
_MOST_VARIANTS = 50
"""A start that more products share is a brand or a supplier's prefix."""


def shown_names(catalogue: pd.DataFrame) -> pd.Series:
    """Each product's name; many tills have no codes, and put the name in the code's place."""
    return catalogue["name"].where(catalogue["name"] != "", catalogue.index.to_series())


def description_signs(catalogue: pd.DataFrame) -> dict[str, Sign]:
    log_prices = np.log(catalogue["price"].where(catalogue["price"] > 0).to_numpy(dtype=float))
    signs = {
        "name": _similar_names(shown_names(catalogue), log_prices),
        "variant": _same_model(catalogue),
        "category": _same_category(catalogue),
    }
    if len(np.unique(log_prices[np.isfinite(log_prices)])) > 1:
        signs["price_gap"] = distance(log_prices, farthest=1.5)
    return {name: sign for name, sign in signs.items() if sign is not None}


def _similar_names(names: pd.Series, log_prices: np.ndarray) -> Sign | None:
    """The sign "name". Runs of letters match plurals, abbreviations and compounds."""
    runs = plain_text(names).reset_index(drop=True).map(_letter_runs).explode().dropna()
    run = pd.factorize(runs)[0]
    holders = np.bincount(run)[run]
    if not ((holders > 1) & (holders < len(names))).any():
        return None
    rarity = np.log(len(names) / holders) * _names_a_type(run, log_prices[runs.index])
    length = np.sqrt(np.bincount(runs.index, rarity**2) + 1)
    weights = (rarity / length[runs.index]).astype(np.float32)
    profiles = sparse.csr_array((weights, (runs.index, run)), shape=(len(names), run.max() + 1))
    candidates = profiles[:CANDIDATES].T.tocsr()
    return lambda rows: (profiles[rows] @ candidates).toarray()


def _names_a_type(run: np.ndarray, log_prices: np.ndarray) -> np.ndarray:
    """For each use of a run, near 1 if its products cost much the same, and less if they do not.

    All doormats cost about the same, but a pattern or a brand is on everything from cups to bags.
    Counting such words for less keeps a range of matching things from passing as substitutes.
    """
    prices = pd.Series(log_prices)
    if not (overall := prices.var()) > 0:
        return np.ones(len(run))
    by_run = prices.groupby(run)
    freedom = (by_run.transform("count") - 1).clip(lower=0)
    # Each run starts from one product's worth of middling spread, since a rare one shows little.
    spread = (freedom * by_run.transform("var").fillna(0) / overall + 0.5) / (freedom + 1)
    # A run of one price counts a little more than it would without prices, and a pattern a sixth.
    return 1.25 * np.exp(-2 * spread.to_numpy())


def _letter_runs(name: str) -> list[str]:
    padded = [f" {word} " for word in WORD.findall(name)]
    return sorted({word[start : start + 4] for word in padded for start in range(len(word) - 3)})


def _same_model(catalogue: pd.DataFrame) -> Sign | None:
    """1 for sizes, colours or designs of one model, as their names or else their codes show."""
    by_name = _models(shown_names(catalogue), _MODEL_IN_NAME)
    by_code = _models(catalogue.index.to_series(), _MODEL_IN_CODE)
    model = pd.factorize(by_name.fillna(by_code))[0]
    if (model < 0).all():
        return None

    def sign(rows: np.ndarray) -> np.ndarray:
        return ((model[rows, None] == model[:CANDIDATES]) & (model[rows, None] >= 0)).astype("f4")

    return sign


def _models(texts: pd.Series, pattern: re.Pattern[str]) -> pd.Series:
    """The part of each text before its variant; missing unless a few other texts share it."""
    matches = map(pattern.fullmatch, plain_text(texts))
    starts = [match and (match[1] or match[2]) for match in matches]
    models = pd.Series(starts, index=texts.index, dtype=object)
    variants = models.map(models.value_counts())
    return models.where(variants.between(2, min(_MOST_VARIANTS, len(texts) - 1)))


def category_numbers(catalogue: pd.DataFrame) -> np.ndarray:
    """A number for each product's category, or −1. One that all products share counts as none."""
    categories = plain_text(catalogue["category"])
    category, distinct = pd.factorize(categories.where(categories != ""))
    return category if len(distinct) > 1 else np.full(len(category), -1)


def _same_category(catalogue: pd.DataFrame) -> Sign | None:
    """The log odds that a category adds: more for sharing a narrow one, less for being in two."""
    category = category_numbers(catalogue)
    if (category < 0).all():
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
