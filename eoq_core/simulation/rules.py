"""How each series is ordered: when, in what amounts, and within which limits."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from eoq_core.inventory.calendar import OrderCalendar
from eoq_core.numerics import TOLERANCE, Array, Flags, Indices
from eoq_core.steps.step5_reorder import round_up_order


@dataclass(frozen=True, eq=False)
class OrderRules:
    """Arrays of one shape, in units and periods."""

    lead_time: Array
    service_level: Array
    least_cost: Flags  # its level is the one that costs least, so lost sales get no cover
    order_quantity: Array  # above 0, before rounding
    pack_size: Array
    min_order: Array
    up_to: Flags  # ordered up to the reorder point, and not in multiples of the order quantity
    stopped: Flags  # not ordered: discontinued, or on hold until someone answers a question
    watched: Flags  # ordered at the moment that the point is reached, as in the paper
    max_stock: Array  # infinite if there is no limit
    shelf_life: Array  # likewise
    calendar: OrderCalendar
    least_safety: Array  # a floor for the safety stock
    delisted_from: Array  # the day of the demand from which it is not bought; infinite if never

    @classmethod
    def of(
        cls, terms: Mapping[str, Any], assumed: Mapping[str, Any], weekday: int, watchable: Flags
    ) -> Self:
        """From a column for each product term, `days_since_order`, `least_cost` and `on_hold`.

        `assumed` flags the order quantities and order costs that nobody gave. A `watchable` series
        is watched all the time, unless it has a calendar.
        """

        def column(name: str) -> Array:
            return np.asarray(terms[name], dtype=float)

        def limit(name: str) -> Array:
            return np.where(column(name) > 0, column(name), np.inf)

        calendar = OrderCalendar.of(
            column("review_period"), terms["order_days"], terms["days_since_order"], weekday
        )
        orders_are_free = (column("order_cost") == 0) | np.asarray(assumed["order_cost"])
        dropped = (column("discontinued") > 0) | (np.asarray(terms["replaced_by"]) != "")
        return cls(
            lead_time=column("lead_time"),
            service_level=column("service_level"),
            least_cost=column("least_cost") > 0,
            order_quantity=column("order_quantity"),
            pack_size=column("pack_size"),
            min_order=column("min_order"),
            up_to=calendar.is_set & np.asarray(assumed["order_quantity"]) & orders_are_free,
            stopped=dropped | (column("on_hold") > 0),
            watched=watchable & ~calendar.is_set,
            max_stock=limit("max_stock"),
            shelf_life=limit("shelf_life"),
            calendar=calendar,
            least_safety=np.nan_to_num(terms.get("safety_stock", 0.0)) + np.zeros(len(dropped)),
            delisted_from=np.full(len(dropped), np.inf),
        )

    def take(self, series: Indices) -> Self:
        """The rules of these series, in the shape that `series` has."""
        taken = {field.name: getattr(self, field.name).take(series) for field in fields(self)}
        return type(self)(**taken)

    def until_next(self, day: ArrayLike) -> Array:
        """The periods until the first chance to order after `day`: tomorrow, without a calendar."""
        return (1.0 + self.calendar.wait(np.add(day, 1))) * ~self.watched

    @cached_property
    def undershoots(self) -> Flags:
        """Ordered on whichever morning first finds the stock below its point."""
        return ~self.watched & ~self.calendar.is_set

    @cached_property
    def lot(self) -> Array:
        """The order quantity in whole packs, and at least the minimum order."""
        return round_up_order(self.order_quantity, self.pack_size, self.min_order)

    @cached_property
    def smallest_order(self) -> Array:
        return round_up_order(self.pack_size, self.pack_size, self.min_order)

    @cached_property
    def transit(self) -> Array:
        """Whole periods from an order to its delivery, which is never in the same period."""
        return np.maximum(np.ceil(self.lead_time - TOLERANCE), 1)

    @cached_property
    def journey(self) -> Array:
        """On a firm's clock: watched stock comes at any hour, and the rest in the morning."""
        return np.where(self.watched, self.lead_time, self.transit)

    @cached_property
    def any_watched(self) -> bool:
        return bool(self.watched.any())

    @cached_property
    def perishes(self) -> Flags:
        return np.isfinite(self.shelf_life)

    @cached_property
    def any_least_cost(self) -> bool:
        return bool(self.least_cost.any())

    @cached_property
    def any_delisted(self) -> bool:
        return bool(np.isfinite(self.delisted_from).any())

    @cached_property
    def is_limited(self) -> bool:
        return bool((np.isfinite(self.max_stock) | self.perishes).any())

    @cached_property
    def is_plain(self) -> bool:
        """Whether every order is whole multiples of the order quantity, as in the paper."""
        return not (self.is_limited or (self.up_to | (self.lot != self.order_quantity)).any())
