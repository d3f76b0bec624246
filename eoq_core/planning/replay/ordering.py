"""How each contender orders on a past morning: by the order list's code, or a spreadsheet's."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from eoq_core.inventory.calendar import Days, OrderCalendar
from eoq_core.numerics import TOLERANCE, Array, Flags
from eoq_core.planning.blocks import Block
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.least_cost import follows_settings, least_cost_levels
from eoq_core.planning.replay.window import ReplayWindow
from eoq_core.planning.today import TodaysOrders, order_today
from eoq_core.schema.events import CLOSED
from eoq_core.schema.policy_names import DEFAULT, LOOKAHEAD
from eoq_core.simulation.engine import Decision
from eoq_core.simulation.outages import OutageList
from eoq_core.simulation.problem import ABSENT, OrderList, Problem
from eoq_core.simulation.quantities import room_left
from eoq_core.steps.step5_reorder import round_down_order, round_up_order

COVER, BLIND = "cover", "blind"
"""A spreadsheet's rule, and the order list if it knew of no substitutes."""
# Weeks of cover are counted for a weekly order that comes in a week. A longer wait is added.
_USUAL_PROTECTION = 14


@dataclass(frozen=True)
class Contender:
    """One way of ordering."""

    policy: str
    service_level: float | None = None
    """In place of the level of the settings. A product's own level stays."""
    lowest_level: float | None = None
    """Likewise the levels that cost least, none of them below this."""
    cover_weeks: float = 0.0
    """Of the policy COVER."""


@dataclass(frozen=True)
class Supply:
    """The stock on one morning, after the deliveries. Arrays end in contenders × series."""

    on_hand: Array
    due: Array
    """What is due in 1, 2, … days."""
    overdue: Array
    late_days: Array
    outages: OutageList
    """Those that the planner has heard of, in days from this morning."""


@dataclass(frozen=True, eq=False)
class _ContinuedCalendar(OrderCalendar):
    """An order cycle that began with the replay, and does not start again with each forecast."""

    passed: int = 0

    def wait(self, day: ArrayLike) -> Days:
        return super().wait(np.add(day, self.passed))

    def wait_until_open(self, day: int) -> Days:
        return super().wait_until_open(day + self.passed)


@dataclass(frozen=True, eq=False)
class _Team:
    """The contenders of one policy. Each has a copy of every series, so one review serves all."""

    policy: str
    members: list[int]
    problem: Problem
    blocks: list[Block]

    def order(self, day: int, supply: Supply) -> TodaysOrders:
        count, members = len(self.members), self.members
        due = supply.due[:, members].reshape(len(supply.due), -1)
        ahead, awaited = np.nonzero(due)
        overdue, late_days = supply.overdue[members].ravel(), supply.late_days[members].ravel()
        late = np.flatnonzero(overdue)
        orders = OrderList(
            series=np.append(awaited, late),
            due=np.append(ahead + 1, -late_days[late]).astype(np.intp),
            quantity=np.append(due[ahead, awaited], overdue[late]),
        )
        copy, entry = np.indices((count, len(supply.outages.series))).reshape(2, -1)
        outages = supply.outages.where(entry)
        outages = replace(outages, series=outages.series + copy * supply.on_hand.shape[1])
        on_hand = supply.on_hand[members].ravel()
        problem = replace(self.problem, on_hand=on_hand, orders=orders, outages=outages, day=day)
        return order_today(problem, self.blocks, self.policy)


@dataclass(frozen=True, eq=False)
class OrderDesk:
    """What the contenders order from until the next forecast. Day 0 is that forecast's."""

    problem: Problem
    contenders: Sequence[Contender]
    teams: list[_Team]
    recent_rate: Array
    weekly: Flags
    """Where the rule of cover orders once a week, since no calendar or shelf life says more."""
    passed: int
    """The days of the replay before day 0."""

    @classmethod
    def of(
        cls,
        catalogue: Catalogue,
        contenders: Sequence[Contender],
        window: ReplayWindow,
        recent_rate: Array,
    ) -> Self:
        values, problem = catalogue.values, catalogue.problem
        passed = (catalogue.situation.today - window.start).days
        calendar = _ContinuedCalendar.of(
            values["review_period"],
            list(values["order_days"]),
            np.zeros(len(values)),
            window.start.weekday(),
        )
        events = catalogue.events.table
        for (first, last), closed in events[events["kind"] == CLOSED].groupby(["start", "end"]):
            calendar = calendar.closing(
                closed["row"].to_numpy(), int(first) + passed, last + passed
            )
        # A replay knows each shelf, which answers why a product is silent: none is left on hold.
        stopped = (values["discontinued"].to_numpy() > 0) | (problem.rules.delisted_from <= 0)
        rules = replace(problem.rules, calendar=replace(calendar, passed=passed), stopped=stopped)
        problem, teams = replace(problem, rules=rules), []
        members_of = defaultdict(list)
        for at, each in enumerate(contenders):
            if each.policy != COVER:
                # Without substitutes the policies that buy ahead agree, so one review serves them.
                is_own = catalogue.links.matrix.nnz or each.policy == DEFAULT
                members_of[each.policy if is_own else BLIND].append(at)
        for policy, members in members_of.items():
            copies = _copies(problem, catalogue, [contenders[at] for at in members])
            blocks = _blocks(catalogue, policy, len(members))
            teams.append(_Team(LOOKAHEAD if policy == BLIND else policy, members, copies, blocks))
        weekly = (values["order_days"] == "") & ~(values["review_period"] >= 7)
        return cls(
            problem,
            contenders,
            teams,
            recent_rate,
            weekly.to_numpy() & (rules.shelf_life >= 7),
            passed,
        )

    def opening(self) -> tuple[Array, Array]:
        """Each contender's reorder point, and its stock halfway from a delivery to an order."""
        rules = self.problem.rules
        point, half_lot = np.zeros((2, len(self.contenders), len(self.problem)))
        in_lots = ~rules.up_to & (self.problem.usual.demand > 0)
        for team in self.teams:
            point[team.members] = team.problem.usual.point.reshape(len(team.members), -1)
            half_lot[team.members] = rules.lot / 2 * in_lots
        point[self._covering] = self._cover(0)
        rate = np.maximum(self.recent_rate, self.problem.usual.demand)
        keeps = np.where(rules.perishes, rules.transit + rules.shelf_life, 0.0)
        fresh = np.where(rules.perishes, rate * keeps, np.inf)
        halfway = (point + half_lot).clip(max=np.minimum(rules.max_stock, fresh))
        return np.ceil(point.clip(max=halfway)), np.ceil(halfway)

    def service_levels(self) -> Array:
        """Contenders × series. Weeks of cover promise none, which is NaN."""
        levels = np.full((len(self.contenders), len(self.problem)), np.nan)
        for team in self.teams:
            levels[team.members] = team.problem.rules.service_level.reshape(len(team.members), -1)
        return levels

    def watched(self) -> Flags:
        """Contenders × series. Weeks of cover are only ever looked at in the morning."""
        by_list = np.array([each.policy != COVER for each in self.contenders])
        return by_list[:, None] & self.problem.rules.watched

    def is_order_day(self, day: int) -> Flags:
        return self.problem.rules.calendar.wait(day) == 0

    def order(self, day: int, supply: Supply) -> Decision:
        """Its arrays are contenders × series."""
        rules = self.problem.rules
        point, forgone, units, refill, drift, journey = np.zeros((6, *supply.on_hand.shape))
        for team in self.teams:
            today, at = team.order(day, supply), team.members
            found = np.array([today.point, today.forgone, today.units, today.refill, today.drift])
            point[at], forgone[at], units[at], refill[at], drift[at] = found.reshape(5, len(at), -1)
            journey[at] = rules.journey
        if self._covering:
            position = supply.on_hand + supply.due.sum(axis=0) + supply.overdue
            units[self._covering] = self._top_up(day, position[self._covering])
            journey[self._covering] = rules.transit
        return Decision(point, forgone, units, refill, journey, drift)

    @cached_property
    def _covering(self) -> list[int]:
        return [at for at, each in enumerate(self.contenders) if each.policy == COVER]

    def _cover(self, day: int) -> Array:
        """So many weeks of average sales, for each contender that orders by that rule."""
        rules = self.problem.rules
        weeks = np.array([self.contenders[at].cover_weeks for at in self._covering])[:, None]
        protection = rules.lead_time + np.where(self.weekly, 7, rules.until_next(day))
        days = 7 * weeks + np.maximum(protection - _USUAL_PROTECTION, 0)
        return np.minimum(days * self.recent_rate, rules.max_stock)

    def _top_up(self, day: int, position: Array) -> Array:
        rules, is_due = self.problem.rules, self.is_order_day(day)
        # The first chance of each week, which a review period of 3 days may put on its third day.
        is_due &= ~self.weekly | ((self.passed + day) % 7 < rules.until_next(day).clip(1))
        is_due &= ~rules.stopped & (day + rules.transit < rules.delisted_from)
        gap = self._cover(day) - position
        units = round_up_order(gap.clip(0), rules.pack_size, rules.min_order)
        if rules.is_limited:
            # The limits of the order list, at the rule's own rate of sales.
            ahead = (position - self.recent_rate * rules.transit).clip(min=0)
            sells = self.recent_rate * np.where(rules.perishes, rules.shelf_life, 0.0)
            fresh = round_down_order(sells - ahead, rules.pack_size, rules.min_order)
            fresh = np.where(ahead > TOLERANCE, fresh, np.maximum(fresh, rules.smallest_order))
            most = np.minimum(room_left(rules, position), np.where(rules.perishes, fresh, np.inf))
            units = np.minimum(units, most)
        return units * (is_due & (gap > TOLERANCE))


def _copies(problem: Problem, catalogue: Catalogue, contenders: list[Contender]) -> Problem:
    levels, least_cost, open_rows = [], [], follows_settings(catalogue.terms)
    for each in contenders:
        level: Array | float = each.service_level or problem.rules.service_level
        if each.lowest_level:
            factors = None if each.policy == BLIND else catalogue.series_factors
            level, _ = least_cost_levels(problem, open_rows, factors, each.lowest_level)
        levels.append(np.where(open_rows, level, problem.rules.service_level))
        least_cost.append(open_rows & bool(each.lowest_level))
    series = np.tile(np.arange(len(problem)), len(contenders))
    rules = replace(
        problem.rules.take(series),
        service_level=np.hstack(levels),
        least_cost=np.hstack(least_cost),
    )
    nothing = np.zeros(len(series))
    return replace(problem, demand=problem.demand.take(series), rules=rules, on_hand=nothing)


def _blocks(catalogue: Catalogue, policy: str, copies: int) -> list[Block]:
    """One review is quick whatever the lead times, so blocks of one size are joined."""
    count = len(catalogue.problem)
    if policy in (DEFAULT, BLIND):
        series = np.arange(copies * count)
        return [Block(series[:, None], np.zeros((1, 1)), series, weeks=0)]
    joined = []
    for size in {block.rows.shape[1] for block in catalogue.blocks}:
        alike = [block for block in catalogue.blocks if block.rows.shape[1] == size]
        rows = np.vstack([block.rows for block in alike])
        rows = np.vstack(
            [np.where(rows == ABSENT, ABSENT, rows + n * count) for n in range(copies)]
        )
        factors = alike[0].factors
        if size > 1 and (len(alike) > 1 or factors.ndim > 2):
            each = [np.broadcast_to(one.factors, (len(one.rows), size, size)) for one in alike]
            factors = np.vstack(each * copies)
        joined.append(Block(rows, factors, rows.max(axis=1), max(one.weeks for one in alike)))
    return joined
