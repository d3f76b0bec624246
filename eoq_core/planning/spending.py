"""Today's orders, raised to a supplier's minimum order value and cut to a budget.

A budget is a knapsack problem. The value of ordering q units is the sales that they save, each at
the net cost of a missed sale:

    saving(q) = net cost × E[min(q, shortage from the delivery until the next order's delivery)]

What comes out is fixed inside the problem, so the whole plan follows from it.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.inventory.drafts import DraftQuantities
from eoq_core.inventory.terms import KEYS
from eoq_core.numerics import TOLERANCE, Array, Flags, Indices, ratio
from eoq_core.planning import stakes
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.knapsack import Options, bands_for
from eoq_core.planning.orders import OrderPlan, plan_orders
from eoq_core.planning.today import TodaysOrders, held_until, order_today
from eoq_core.progress import Progress, silent
from eoq_core.simulation.quantities import room_left
from eoq_core.steps.step5_reorder import round_down_order, round_up_order

# Money that is spent today is not back tomorrow, so what is put off waits at least this long.
WAITS_DAYS = 7
# A unit that is not needed by then still saves a sale some day. This only breaks ties.
_LATER = 1e-5
# The most lines that are brought forward one by one. A wider gap is closed in larger steps.
_MOST_STEPS = 200


@dataclass(frozen=True)
class Spending:
    """What a buyer asks of today's orders, in money at cost."""

    budget: float | None = None
    fill_minimum: bool | Collection[str] = False
    """For every supplier whose order is short of its minimum, or for these."""
    typed: DraftQuantities = field(default_factory=dict)
    """The buyer's own quantities. They count towards both, and are never changed."""
    placed: float = 0.0
    """The part of the budget that today's earlier orders have used."""

    def __post_init__(self) -> None:
        if self.budget is not None and not 0 < self.budget < math.inf:
            raise InputError(
                f"A budget of {self.budget:g} buys nothing. Give an amount above 0, or none at all."
                if self.budget <= 0
                else f"A budget is an amount of money, not {self.budget:g}."
            )


def plan_spending(
    catalogue: Catalogue, spending: Spending, policy: str, progress: Progress = silent
) -> OrderPlan:
    """The order list, with three more columns.

    `put_off` is the units that the budget took from a line, and `put_off_risk` the net cost of the
    sales that this is likely to lose. `topped_up` is the units added to reach a minimum.
    """
    lines = _Lines.of(catalogue, policy, spending.typed)
    suggested = units = lines.today.units
    if spending.fill_minimum:
        units = _filled(lines, spending.fill_minimum)
    risk = np.zeros(len(units))
    if spending.budget is not None:
        _check_costs(catalogue, lines.value(units) > 0)
        savings = _Savings.of(lines, units > 0)
        units = _within(lines, units, savings, spending.budget - spending.placed)
        risk = savings.lost_by_cutting(suggested, units)
    change = (units - suggested).round(6)
    settled = catalogue.settling(np.where(change == 0, np.nan, units))
    plan = plan_orders(settled, policy, progress)
    added = catalogue.values[KEYS].assign(
        put_off=(-change).clip(min=0) + 0.0,
        put_off_risk=risk.round(6),
        topped_up=change.clip(min=0),
    )
    return replace(plan, table=plan.table.merge(added, on=KEYS, how="left"))


def value_placed(items: pd.DataFrame, catalogue: Catalogue) -> float:
    """Of order lines with `product, location, quantity, cost`: those of the planned rows."""
    if items.empty:
        return 0.0
    found = items.merge(catalogue.values[[*KEYS, "cost"]], on=KEYS, suffixes=("", "_assumed"))
    return float(found["quantity"] @ found["cost"].astype(float).fillna(found["cost_assumed"]))


@dataclass(frozen=True, eq=False)
class _Lines:
    """Today's review, with a value for each series."""

    catalogue: Catalogue
    today: TodaysOrders
    typed: Array  # NaN where the buyer typed nothing
    is_counted: Flags  # nothing is bought on the strength of an assumed stock

    @classmethod
    def of(cls, catalogue: Catalogue, policy: str, typed: DraftQuantities) -> Self:
        today = order_today(catalogue.problem, catalogue.blocks, policy)
        own = np.full(len(catalogue.problem), np.nan)
        if typed:
            rows = pd.MultiIndex.from_frame(catalogue.values[KEYS])
            own = pd.Series(dict(typed), dtype=float).reindex(rows).to_numpy()
        assumed = (catalogue.terms.sources["on_hand"] == "assumed").to_numpy()
        return cls(catalogue, today, own, ~assumed | (today.written_off > 0))

    @property
    def is_open(self) -> Flags:
        return np.isnan(self.typed) & self.is_counted

    def value(self, units: Array) -> Array:
        """Of each line as it would be placed."""
        placed = np.where(np.isnan(self.typed), units * self.is_counted, self.typed)
        return placed * self.catalogue.problem.prices.cost

    def by_supplier(self, units: Array) -> list[tuple[str, Indices, float]]:
        """Each supplier that gets an order, with all of its series and its minimum order value."""
        values, value = self.catalogue.values, self.value(units)
        minimum = values["min_order_value"].fillna(0).to_numpy() * (value > 0)
        return [
            (str(name), np.asarray(rows), minimum[rows].max())
            for name, rows in values.groupby("supplier").indices.items()
            if value[rows].any()
        ]


def _check_costs(catalogue: Catalogue, ordered: Flags) -> None:
    assumed = catalogue.terms.sources.loc[ordered, ["cost", "price"]] == "assumed"
    if ordered.any() and assumed.all(axis=None):
        raise InputError(
            "A budget needs unit costs, and those of today's orders are only assumed. Add a cost "
            "column to the products table."
        )


def _filled(lines: _Lines, suppliers: bool | Collection[str]) -> Array:
    """Today's units, with the next orders brought forward until each minimum is reached."""
    problem, today = lines.catalogue.problem, lines.today
    rules, usual, cost = problem.rules, problem.usual, problem.prices.cost
    units, position = today.units.copy(), today.position + today.units
    left_at_delivery = np.maximum(today.position - problem.demand.total(rules.transit), 0.0)
    fresh = np.where(rules.perishes, usual.fresh_demand - left_at_delivery, np.inf)
    most = np.minimum(
        room_left(rules, today.position), round_down_order(fresh, rules.pack_size, rules.min_order)
    )
    can_order = lines.is_open & (usual.wait == 0) & ~rules.stopped & (usual.demand > 0) & (cost > 0)
    can_order &= held_until(problem) < rules.transit
    can_order &= (today.may_order > 0) & np.isinf(rules.delisted_from)
    next_order = np.where(rules.up_to, usual.demand * rules.until_next(0), rules.lot)
    days_left = ratio(position - today.point, usual.demand)

    value = lines.value(units)
    for name, rows, minimum in lines.by_supplier(units):
        gap = minimum - value[rows].sum()
        rows = rows[can_order[rows]]
        reachable = (most[rows] - units[rows]).clip(min=0) @ cost[rows] >= gap - TOLERANCE
        if not (reachable and (suppliers is True or name in (suppliers or ()))):
            continue
        short_by, packs = gap, (rules.pack_size[rows], rules.min_order[rows])
        while gap > TOLERANCE:
            step = np.maximum(next_order[rows], short_by / _MOST_STEPS / cost[rows])
            wanted = round_up_order(units[rows] + np.minimum(step, gap / cost[rows]), *packs)
            more = (np.minimum(wanted, most[rows]) - units[rows]).clip(min=0)
            adds = np.where(more > 0, more * cost[rows], np.inf)
            # One large pack must not add more than twice what was lacking, if another line will do.
            modest = adds <= gap + short_by
            at = (
                np.where(modest, days_left[rows], np.inf).argmin()
                if modest.any()
                else adds.argmin()
            )
            units[rows[at]] += more[at]
            days_left[rows[at]] += more[at] / usual.demand[rows[at]]
            gap -= adds[at]
    return units


@dataclass(frozen=True, eq=False)
class _Savings:
    needs: Array  # equally likely cases × series: the shortage that an order today could prevent
    net_cost: Array

    @classmethod
    def of(cls, lines: _Lines, among: Flags) -> Self:
        catalogue, today = lines.catalogue, lines.today
        problem = catalogue.problem
        days = np.maximum(stakes.exposed_days(problem, today), problem.rules.lead_time + WAITS_DAYS)
        short = stakes.shortages(problem, today, among, days)
        # What is missed before the delivery is lost, whatever is ordered.
        arrival = np.maximum(problem.rules.lead_time, held_until(problem)).clip(max=days)
        after = stakes.demand_cases(problem, among, days - arrival, arrival)
        moved_in = stakes.moving_in(problem, today) * (days > arrival)
        needs = np.zeros((len(short), len(problem)))
        needs[:, among] = np.minimum(short, after + moved_in[among])
        return cls(needs, stakes.missed_sale(catalogue, today).net_cost)

    def of_line(self, series: int, units: Array) -> Array:
        return self.net_cost[series] * np.minimum.outer(units, self.needs[:, series]).mean(axis=1)

    def lost_by_cutting(self, suggested: Array, units: Array) -> Array:
        fewer = np.minimum(self.needs, suggested) - np.minimum(self.needs, units)
        return self.net_cost * fewer.mean(axis=0).clip(min=0)


def _within(lines: _Lines, units: Array, savings: _Savings, budget: float) -> Array:
    """An order that reached its supplier's minimum stays above it, or is put off whole."""
    rules, cost = lines.catalogue.problem.rules, lines.catalogue.problem.prices.cost
    value, unseen = lines.value(units), ~lines.is_counted & np.isnan(lines.typed)
    if value.sum() + units[unseen] @ cost[unseen] <= budget + TOLERANCE:
        return units
    units, cuttable = units * ~unseen, lines.is_open & (value > 0)
    left = max(budget - value[~cuttable].sum(), 0.0)
    if not cuttable.any() or value[cuttable].sum() <= left + TOLERANCE:
        return units

    bands, affordable = bands_for(cuttable.sum()), np.minimum(units, ratio(left, cost))
    series = np.flatnonzero(cuttable)
    shares = np.linspace(0, 1, bands)[:, None]
    packs = rules.pack_size[series], rules.min_order[series]
    grid = round_down_order(shares * affordable[series], *packs)
    smallest = rules.smallest_order[series]
    grid[1] = smallest * (smallest <= affordable[series] + TOLERANCE)
    # A loose product is cut in hundredths.
    grid = np.where(packs[0] > 0, grid, np.floor(grid * 100) / 100)
    grid[-1] = np.where(affordable[series] < units[series], grid[-1], units[series])
    grid[0] = 0
    choices = {int(row): np.unique(grid[:, at]) for at, row in enumerate(series)}

    def options(row: int) -> Options:
        amounts, later = choices[row], _LATER * (savings.net_cost[row] + _LATER * cost[row])
        return Options(amounts * cost[row], savings.of_line(row, amounts) + later * amounts, row)

    orders = []
    for _, rows, minimum in lines.by_supplier(units):
        if cuttable[rows].any():
            order = Options.together([options(row) for row in rows[cuttable[rows]]], left, bands)
            reached = value[rows].sum() >= minimum - TOLERANCE
            lacking = minimum - float(value[rows] @ ~cuttable[rows])
            orders.append(order.nothing_or_at_least(lacking) if reached else order)
    for row, option in Options.together(orders, left, bands).best().items():
        units[row] = choices[row][option]
    return units
