"""Step 2: a verdict on each pair, from stockouts, customers and baskets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eoq_core.forecast.availability.slots import ratio
from eoq_core.steps.step2_baskets.links import Links, weigh_links
from eoq_core.steps.step2_baskets.stockout_tests import SingleCells
from eoq_core.steps.step3_factors.table import stockout_days

SUBSTITUTES = "substitutes"
BOUGHT_TOGETHER = "bought together"
UNRELATED = "unrelated"
TOO_LITTLE_DATA = "too little data"

_RULED_OUT = 0.15
"""A pair loses its 1 when the chance of a link falls below this."""
_BORNE_OUT = 0.9
_TELLING = 1.0
"""The log Bayes factor from which a piece of evidence is worth naming."""


@dataclass(frozen=True)
class Override:
    """A person's own 0 or 1 for a pair."""

    dependent: bool
    reason: str = ""


Overrides = Mapping[frozenset[str], Override]


@dataclass(frozen=True, eq=False)
class Verdicts:
    pairs: pd.DataFrame
    """The basket evidence with `verdict, dependent, reason, findings, overridden, chance`."""
    dependent: np.ndarray
    """The 0/1 matrix."""
    links: Links
    """With the overrides taken as certain."""
    at_most: np.ndarray
    """The most that each factor could be, were there a link."""


@dataclass(frozen=True)
class _Case:
    """The evidence on one pair."""

    chance: float
    stockouts: float
    customers: float
    days: float
    customer_lift: float
    corrected_lift: float
    together: bool


def square(values: np.ndarray, size: int) -> np.ndarray:
    """The symmetric matrix of one value for each pair, in the order of the basket evidence."""
    matrix = np.zeros((size, size), values.dtype)
    matrix[np.triu_indices(size, k=1)] = values
    return matrix + matrix.T


def judge_pairs(
    baskets: pd.DataFrame,
    cells: SingleCells,
    days: np.ndarray,
    overrides: Overrides,
    blind: str | None = None,
) -> Verdicts:
    """`days` holds the stockout days behind the evidence, in each direction.

    `blind` says why no stockout could have been seen, where that is so.
    """
    size, stockouts = len(days), cells.evidence
    pairs = np.triu_indices(size, k=1)
    customers = _customer_evidence(baskets)
    # Loyalty keeps a product's customers from all its siblings at once, so it counts but thrice.
    weighed = np.where(customers < 0, customers * min(1, 3 / max(size - 1, 1)), customers)
    links = weigh_links(stockouts, square(weighed, size))
    chance, lift = links.chance[pairs], baskets["corrected_lift"].to_numpy()
    facts = (
        chance,
        (stockouts.cells + stockouts.cells.T)[pairs],
        customers,
        (days + days.T)[pairs],
        baskets["customer_lift"].to_numpy(),
        lift,
        (lift >= 1.8) & (baskets["corrected_lift_z"].to_numpy() >= 3),
    )
    cases = [_Case(*values) for values in zip(*(fact.tolist() for fact in facts), strict=True)]
    names = zip(baskets["product_a"].tolist(), baskets["product_b"].tolist(), strict=True)
    chosen = [overrides.get(frozenset(pair)) for pair in names]
    overridden = np.array([choice is not None for choice in chosen], bool)
    dependent = chance >= _RULED_OUT
    dependent[overridden] = [choice.dependent for choice in chosen if choice]
    if overridden.any():
        certain = np.where(overridden, np.where(dependent, 90, -90), weighed)
        links = weigh_links(stockouts, square(certain, size))
    judged = {
        "verdict": [_verdict(case) for case in cases],
        "dependent": dependent.astype(int),
        "reason": [_reason(*each, blind) for each in zip(cases, chosen, strict=True)],
        "findings": ["; ".join(_findings(case, blind)) for case in cases],
        "overridden": overridden,
        "chance": chance,
    }
    table = pd.concat([baskets, pd.DataFrame(judged)], axis=1)
    return Verdicts(table, square(dependent, size), links, cells.at_most)


def _customer_evidence(baskets: pd.DataFrame) -> np.ndarray:
    """The log Bayes factor for a link, from customers who buy both on different visits.

    It is bounded, and more tightly below: loyal customers may still switch when they must.
    """
    log_odds, z = np.log(baskets["affinity"].to_numpy()), baskets["customer_lift_z"].to_numpy()
    least = 1 / (baskets["expected_customers"].to_numpy() + 0.1)
    variance = np.maximum(ratio(log_odds**2, z**2), least)

    def log_density(mean: float, spread: float) -> np.ndarray:
        total = variance + spread**2
        return -0.5 * ((log_odds - mean) ** 2 / total + np.log(total))

    return np.nan_to_num(log_density(0.6, 0.45) - log_density(0.0, 0.15)).clip(-_TELLING, 2.5)


def _verdict(case: _Case) -> str:
    if case.chance < _RULED_OUT:
        return BOUGHT_TOGETHER if case.together else UNRELATED
    # Things used together share customers too, so only stockouts can show that these replace.
    support = case.stockouts if case.together else max(case.stockouts, case.customers)
    if case.chance >= _BORNE_OUT and support >= _TELLING:
        return SUBSTITUTES
    return BOUGHT_TOGETHER if case.together else TOO_LITTLE_DATA


def _reason(case: _Case, override: Override | None, blind: str | None) -> str:
    if override is not None:
        return f"set by hand: {override.reason}" if override.reason else "set by hand"
    verdict = _verdict(case)
    settled = verdict == SUBSTITUTES or case.chance < _RULED_OUT
    opening = verdict if settled else "unverified, so the group's 1 stays"
    return f"{opening}: {'; '.join(_findings(case, blind))}"


def _findings(case: _Case, blind: str | None) -> list[str]:
    if case.days == 0:
        findings = [blind or "neither was out while the other was on sale"]
    elif case.stockouts >= _TELLING:
        findings = [f"one sold more while the other was out ({stockout_days(case.days)})"]
    elif case.stockouts <= -_TELLING:
        findings = [f"sales did not rise while the other was out ({stockout_days(case.days)})"]
    else:
        findings = [f"sales over {stockout_days(case.days)} show no clear change"]
    if case.customers >= _TELLING and case.customer_lift > 1:
        findings.append(
            f"{case.customer_lift:.1f} times as many customers as by chance buy both, "
            "on different visits"
        )
    elif case.customers <= -_TELLING:
        findings.append("they share hardly more customers than chance gives")
    if case.together:
        findings.append(
            f"they share a basket {case.corrected_lift:.1f} times as often as by chance"
        )
    if case.chance < _RULED_OUT and case.stockouts + case.customers > -2 * _TELLING:
        findings.append("one of them shows no link with the rest of the group either")
    return findings
