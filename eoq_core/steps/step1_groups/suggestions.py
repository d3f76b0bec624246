"""Step 1: likely substitutes and whole groups, for a person to accept or reject."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from eoq_core.errors import InputError
from eoq_core.progress import Progress, silent
from eoq_core.schema.sales import Sales
from eoq_core.steps.similarity.descriptions import WORD, shown_names
from eoq_core.steps.similarity.odds import similarity_of
from eoq_core.steps.step1_groups.groups import Groups, unused_name

Rejected = Collection[frozenset[str]]
"""Pairs or whole groups that a person has turned down."""

LIKELY = 0.5
"""The score from which a match is more likely than not. Step 1 suggests nothing below it."""

_POSSIBLE = 0.15
_LARGEST_SUGGESTED_GROUP = 8
_SURE_LINK = 2.0
_WEAK_LINK = 2.5
"""Unless it is sure, a link is cut when its log odds lie this far below those inside the parts."""
_RULED_OUT = -30.0


@dataclass(frozen=True)
class SuggestedGroup:
    name: str
    products: tuple[str, ...]
    score: float
    """The mean score of its pairs."""
    reason: str


def suggest_substitutes(
    sales: Sales,
    products: Sequence[str] | None = None,
    top: int = 5,
    progress: Progress = silent,
) -> pd.DataFrame:
    """`product, suggestion, score, reason`: each product's likeliest substitutes, best first.

    The score runs from 0 to 1. A product that nothing sets apart from the others gets no rows,
    and `suggestion_basis` says what the sales lack.
    """
    codes = sales.catalogue.index.tolist()
    rows = np.arange(len(codes)) if products is None else _positions(sales, products)
    found = []
    done = 0
    for block, odds in similarity_of(sales).in_blocks(rows):
        progress(done / len(rows), "Comparing products")
        done += len(block)
        for row, totals in enumerate(odds.total):
            found += [
                (codes[block[row]], codes[best], _score(totals[best]), odds.reason(row, best))
                for best in _best(totals, top)
            ]
    return pd.DataFrame(found, columns=["product", "suggestion", "score", "reason"])


def suggest_additions(
    sales: Sales, group: Sequence[str], rejected: Rejected = (), top: int = 5
) -> pd.DataFrame:
    """`suggestion, score, reason`: the products likely to belong with these, best first.

    A product is left out once it has been rejected together with any member.
    """
    codes = sales.catalogue.index
    members = codes.get_indexer([product for product in group if product in codes])
    found = []
    if len(members):
        odds = similarity_of(sales).odds(members)
        totals = odds.total.mean(axis=0)
        refused = {each for pair in rejected if len(pair) == 2 and pair & {*group} for each in pair}
        totals[codes[: len(totals)].isin(refused)] = -np.inf
        for best in _best(totals, top):
            if _score(totals[best]) < LIKELY:
                break
            closest = int(odds.total[:, best].argmax())
            found.append((codes[best], _score(totals[best]), odds.reason(closest, best)))
    return pd.DataFrame(found, columns=["suggestion", "score", "reason"])


def suggest_groups(
    sales: Sales, existing: Groups, rejected: Rejected = (), limit: int | None = None
) -> list[SuggestedGroup]:
    """Likely groups among the 1,000 best sellers that are in none yet."""
    similarity = similarity_of(sales)
    if not similarity.signs:
        return []
    codes = sales.catalogue.index
    log_odds = _open_pairs(similarity.among_best_sellers, codes, existing, rejected)

    def mean_score(cluster: list[int]) -> float:
        return _score(np.mean([log_odds[pair] for pair in combinations(cluster, 2)]))

    def worth(cluster: list[int]) -> float:
        """A sure group of slow sellers matters less than a fairly sure one of best sellers."""
        return mean_score(cluster) ** 2 * np.sum(1 / np.log(np.add(cluster, 10)))

    clusters = sorted(_clusters(log_odds, logit(LIKELY)), key=worth, reverse=True)
    best = [each for each in clusters if frozenset(codes[each]) not in rejected][:limit]
    leaders = similarity.odds(np.array([cluster[0] for cluster in best], dtype=int))
    suggested: list[SuggestedGroup] = []
    for number, cluster in enumerate(best):
        members = sales.catalogue.iloc[cluster]
        name = unused_name(group_name(members), [*existing, *(each.name for each in suggested)])
        reason = leaders.reason(number, cluster[1])
        suggested.append(SuggestedGroup(name, tuple(members.index), mean_score(cluster), reason))
    return suggested


def group_name(members: pd.DataFrame) -> str:
    """A name for these catalogue rows: the words most of their names share, or else the first."""
    names = shown_names(members)
    words = [WORD.findall(name) for name in names]
    counts = Counter(word for each in words for word in {word.casefold() for word in each})
    shared = max(
        ([word for word in each if counts[word.casefold()] > len(names) * 0.6] for each in words),
        key=len,
    )
    # Letters that serial codes share, such as SKU, name nothing.
    is_wordy = len({tuple(each) for each in words}) > 1 or members["name"].ne("").all()
    name = " ".join(shared)
    if len(name) > 3 and is_wordy:
        return name.capitalize() if name.isupper() else name[0].upper() + name[1:]
    return f"{names.iloc[0]} and substitutes"


def suggestion_basis(sales: Sales) -> str:
    """What suggestions rest on for these sales, and which column would improve them."""
    signs = similarity_of(sales).signs
    sources = {
        "customers": "customers",
        "companions": "baskets",
        "same_price": "prices",
        "price_gap": "prices",
        "seesaw": "sales over time",
        "name": "names",
        "category": "categories",
    }
    used = list(dict.fromkeys(words for sign, words in sources.items() if sign in signs))
    if not used:
        return (
            "These sales give nothing to suggest substitutes from. Add a basket, customer, price, "
            "name or category column, or pick the products yourself."
        )
    listed = " and ".join(filter(None, [", ".join(used[:-1]), used[-1]]))
    lacking = [words for words in ("baskets", "customers") if words not in used]
    advice = f" Sales that identify {' and '.join(lacking)} give better ones." if lacking else ""
    return f"Suggestions rest on {listed}.{advice}"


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


def _open_pairs(
    log_odds: np.ndarray, codes: pd.Index, existing: Groups, rejected: Rejected
) -> np.ndarray:
    """The log odds, with grouped products and rejected pairs ruled out."""
    log_odds, codes = log_odds.copy(), codes[: len(log_odds)]
    grouped = codes.isin([product for group in existing.values() for product in group])
    log_odds[grouped] = log_odds[:, grouped] = _RULED_OUT
    for pair in rejected:
        if len(pair) == 2 and all(product in codes for product in pair):
            first, second = map(codes.get_loc, pair)
            log_odds[first, second] = log_odds[second, first] = _RULED_OUT
    return log_odds


def _clusters(log_odds: np.ndarray, least: float) -> list[list[int]]:
    """Average-linkage clusters, split until they are small, even, and joined at `least` or more."""
    from scipy.cluster.hierarchy import linkage, to_tree

    links = log_odds[np.triu_indices(len(log_odds), k=1)].astype(float)
    if not len(links):
        return []
    closest = links.max()
    clusters, open_nodes = [], [to_tree(linkage(closest - links, method="average"))]
    while open_nodes:
        node = open_nodes.pop()
        if node.is_leaf():
            continue
        parts = [node.left, node.right]
        inside = min((part.dist for part in parts if not part.is_leaf()), default=node.dist)
        joined = closest - node.dist
        is_even = joined >= _SURE_LINK or node.dist - inside <= _WEAK_LINK
        if joined >= least and is_even and node.count <= _LARGEST_SUGGESTED_GROUP:
            clusters.append(sorted(node.pre_order()))
        else:
            open_nodes += parts
    return clusters
