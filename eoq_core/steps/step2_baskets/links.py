"""The chance that each pair of a group are substitutes at all.

Marketing is mostly right, but may list a product that does not belong. Such a product fails with
all its siblings at once, so weak evidence on several pairs adds up (by belief propagation).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

LINKED = 0.93
"""The prior chance that two products that both belong replace each other."""
# Judgements, checked on simulated shops in which most groups list one product by mistake.
_STRAYS_A_GROUP = 0.6
_BELONGING_AT_LEAST = 0.87
_ROUNDS = 12
"""The beliefs move halfway in each round, so by then they have settled to a thousandth."""


def belonging(size: int) -> float:
    """The prior chance that a listed product belongs in a group of this size.

    In a large group buyers spread so thinly that a true member can look like a stray.
    """
    return max(_BELONGING_AT_LEAST, 1 - _STRAYS_A_GROUP / size)


@dataclass(frozen=True, eq=False)
class LinkEvidence:
    """Log Bayes factors from stockouts."""

    cells: np.ndarray
    """Runs out × bought instead: for a link against none."""
    rows: np.ndarray
    """By product: for its belonging against a row of zeros, from its own stockouts."""


@dataclass(frozen=True, eq=False)
class LinkChances:
    chance: np.ndarray
    """Of each pair being substitutes."""
    row_chance: np.ndarray
    """Of each product having any substitute in the group."""
    given_row: np.ndarray
    """Of the link if the row's product belongs, leaving out the cell's own stockout evidence."""


def weigh_links(found: LinkEvidence, others: np.ndarray) -> LinkChances:
    """`others` is a symmetric matrix of further log Bayes factors for a link."""
    expected = belonging(len(others))
    stockouts = found.cells.clip(-30, 30)
    evidence = stockouts + stockouts.T + others
    # A row's cells share their noise, so together they weigh less than their sum.
    overcounted = np.log1p(expected * LINKED * np.expm1(found.cells)).sum(axis=1) - found.rows
    siblings = ~np.eye(len(evidence), dtype=bool)
    # Row i, column j: the chance that j belongs, by all evidence but its pair with i.
    partner = np.full(evidence.shape, expected)
    for _ in range(_ROUNDS):
        support = np.log1p(LINKED * partner * np.expm1(evidence)) * siblings
        odds = logit(expected) + support.sum(axis=1) - overcounted
        partner = (partner + expit(odds[:, None] - support).T) / 2
    given_belonging = logit(LINKED * partner) + evidence
    linked, belongs = expit(given_belonging) * siblings, expit(odds)
    chance = belongs[:, None] * linked
    return LinkChances(
        chance=(chance + chance.T) / 2,
        row_chance=belongs * (1 - (1 - linked).prod(axis=1)),
        given_row=expit(given_belonging - stockouts) * siblings,
    )
