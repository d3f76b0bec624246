"""Stock on hand and on order, and how deliveries and buyers change it. All amounts are units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from eoq_core.numerics import TOLERANCE, Array, Flags
from eoq_core.steps.step4_demand import moved_demand

_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Day:
    """What a period brings, whatever is ordered. Arrays end in runs × products."""

    demand: Array
    factors: Any  # the true ones: from × to (which may be sparse), or runs × from × to
    blocked: Flags  # its deliveries are held
    recalled: Flags  # its stock is written off
    moves: Flags | None = None  # whose buyers try a substitute, if not everyone's


@dataclass(frozen=True)
class Trade:
    """A period's selling."""

    on_hand: Array  # at the close
    sold: Array  # to the product's own buyers and to those who moved
    unmet: Array  # of the product's own demand
    moved_in: Array  # demand that came from other products
    short: Array  # asked of this product, by anyone, and not there
    lost: Array  # first wanted of this product, and served by nothing


class Shelves:
    """The stock of runs × products as it stands in `period`, and what is due in later ones."""

    def __init__(
        self,
        on_hand: Array,
        periods: int,
        open_orders: Array | None = None,
        owed: Array | None = None,
    ) -> None:
        """Nothing falls due after `periods`. `open_orders` is due in period 0, 1, …"""
        self.period, self.on_hand = 0, on_hand
        self.on_order = np.zeros(on_hand.shape)
        self.owed = owed
        """Promised to customers beyond the stock, if anything is. Deliveries go to them first."""
        self.held = np.zeros(on_hand.shape)
        """What was due by this period, and is kept back by an outage."""
        self._due = np.zeros((periods + 2, *on_hand.shape))
        # Of what is due: the part that comes during the sales, and the share of them still to come.
        self._midday, self._rest_of_day = np.zeros((2, *self._due.shape))
        self._any_midday = False
        if open_orders is not None:
            in_sight = open_orders[: periods + 1]
            self._due[: len(in_sight)] = in_sight
            self.on_order += open_orders.sum(axis=0)

    @property
    def at_hand(self) -> Array:
        """On hand, with what is still to arrive today."""
        return self.on_hand + self._due[self.period] if self._any_midday else self.on_hand

    @property
    def position(self) -> Array:
        position = self.on_hand + self.on_order
        return position if self.owed is None else position - self.owed

    @property
    def unordered(self) -> Array | float:
        """What is owed beyond all that is on order."""
        return 0.0 if self.owed is None else np.maximum(self.owed - self.on_order, 0.0)

    def due_after(self, periods: int) -> Array:
        """What is due in 1, 2, … periods, and is not owed. Held goods are in the first."""
        due = self._due[self.period + 1 : self.period + 1 + periods]
        if self.owed is None:
            return due
        return np.diff(np.maximum(due.cumsum(axis=0) - self.owed, 0.0), axis=0, prepend=0)

    def hand_over(self) -> Array | float:
        """Give waiting customers what has come for them."""
        if self.owed is None:
            return 0.0
        given = np.minimum(self.on_hand, self.owed)
        self.on_hand, self.owed = self.on_hand - given, self.owed - given
        return given

    def write_off(self, recalled: Flags) -> Array:
        spoilt = self.on_hand * recalled
        self.on_hand = self.on_hand - spoilt
        return spoilt

    def receive(self, blocked: Flags) -> Array:
        """Take in the morning's deliveries, and put off those of blocked products by a period."""
        due, midday = self._due[self.period], self._midday[self.period]
        self.held = due * blocked
        self._due[self.period + 1] += self.held
        delivered = due - self.held
        due[...] = 0.0
        if self._any_midday:
            due += midday * ~blocked
            delivered -= due
        self.on_hand, self.on_order = self.on_hand + delivered, self.on_order - delivered
        return delivered

    def place(self, units: Array, days: Array, blocked: Flags | bool = False) -> None:
        """Order units that take so many days from this morning, parts of a day included."""
        cells = np.nonzero(units)
        if not len(cells[0]):
            return
        days = np.broadcast_to(days, units.shape)[cells]
        # What would come today from a supplier who cannot deliver is late, like any other order.
        days = np.where(np.broadcast_to(blocked, units.shape)[cells], np.maximum(days, 1), days)
        whole = np.floor(days + TOLERANCE)
        landing = (self.period + whole.astype(np.intp), *cells)
        self._due[landing] += units[cells]
        self.on_order = self.on_order + units
        is_midday = (days > whole + TOLERANCE) | (whole == 0)
        if is_midday.any():
            self._any_midday = True
            self._midday[landing] += units[cells] * is_midday
            rest = (1 - (days - whole)).clip(max=1) * is_midday
            self._rest_of_day[landing] = np.maximum(self._rest_of_day[landing], rest)

    def asked(self, day: Day) -> Array:
        """What each product's own buyers will ask of it today, and those who move to it."""
        unmet = np.maximum(day.demand - self.on_hand - self._in_time(day.demand), 0.0)
        return day.demand + moved_demand(unmet, day.factors) if unmet.any() else day.demand

    def sell(self, day: Day) -> tuple[Trade, Array]:
        """The day's trade, and what was delivered during it."""
        arriving = self._due[self.period]
        if not (self._any_midday and arriving.any()):
            trade = serve(self.on_hand, day.demand, day.factors, day.moves)
            self.on_hand = trade.on_hand
            return trade, arriving
        in_time = self._in_time(self.asked(day))
        trade = serve(self.on_hand + in_time, day.demand, day.factors, day.moves)
        self.on_hand, self.on_order = trade.on_hand + arriving - in_time, self.on_order - arriving
        return trade, arriving

    def _in_time(self, demand: Array) -> Array:
        """A delivery during the day serves only the buyers who come after it."""
        return np.minimum(self._due[self.period], demand * self._rest_of_day[self.period])


def serve(stock: Array, demand: Array, factors: Any, moves: Flags | None = None) -> Trade:
    """Serve each product's own buyers; the rest try one substitute, and are served pro rata."""
    own = np.minimum(stock, demand)
    unmet, left = demand - own, stock - own
    if not np.count_nonzero(unmet > 0):
        return Trade(left, sold=own, unmet=unmet, moved_in=unmet, short=unmet, lost=unmet)
    moving = unmet if moves is None else unmet * moves
    moved_in = moved_demand(moving, factors)
    taken = np.minimum(left, moved_in)
    share_served = taken / np.maximum(moved_in, _TINY)
    backwards = factors.T if factors.ndim == 2 else factors.swapaxes(1, 2)
    rescued = moving * moved_demand(share_served, backwards)
    return Trade(
        on_hand=left - taken,
        sold=own + taken,
        unmet=unmet,
        moved_in=moved_in,
        short=unmet + (moved_in - taken),
        lost=np.maximum(unmet - rescued, 0.0),
    )
