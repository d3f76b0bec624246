"""A buyer's work in any order, at two locations, against a model that only adds and subtracts."""

import copy
import uuid
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import pandas as pd
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from eoq_core.inventory.counts import count_table
from eoq_core.inventory.ledger import bridged, stock_ledger
from eoq_core.inventory.unbooked import unbooked_deliveries
from eoq_core.workspace import Home
from eoq_core.workspace.edits.editor import now
from eoq_core.workspace.edits.purchase_edits import InCount
from eoq_core.workspace.stock_records import (
    book_of,
    filed_counts,
    last_orders,
    latest_counts,
    typed_counts,
)
from tests.workspace.shop import csv

START = date(2025, 3, 10)
OPENING = {"North": 300, "South": 200}
ROWS = pd.DataFrame({"product": "Soap", "location": list(OPENING)})
places, choices = st.sampled_from(list(OPENING)), st.integers(0, 9)


def sold(day, place):
    return 1 + (day.day * len(OPENING) + list(OPENING).index(place)) % 7


@dataclass
class Model:
    stock: dict = field(default_factory=OPENING.copy)
    lines: dict = field(default_factory=dict)  # Each open line's place and units.
    ordered: dict = field(default_factory=dict)  # The place and day of each line that stands.
    begun: set = field(default_factory=set)
    found: dict = field(default_factory=lambda: dict.fromkeys(OPENING, 0))  # In counts, so far.
    sales_are_in: bool = False
    counted_at_close: set = field(default_factory=set)


class Shop(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.shop, self.day, self.model = Home().create(uuid.uuid4().hex), START, Model()
        self.shop.set_settings(today=START)
        self.undoable, self.sales_files, self.lead_time = [], [], 2
        self.add_item_list()

    @initialize(place=places)
    def start_with_an_order_on_its_way(self, place):
        self.order(place, 20)
        self.go_to_tomorrow()
        self.count(place, 12, at_close=False)

    def remember(self):
        """Call before a change, so that it can be undone."""
        self.undoable.append((self.shop.revision, copy.deepcopy(self.model)))

    def pick(self, choice):
        return list(self.model.lines)[choice % len(self.model.lines)]

    def ledger_arguments(self):
        shop = self.shop
        counts = count_table(filed_counts(shop), typed_counts(shop))
        return ROWS, counts, shop.sales, book_of(shop).receipts, self.day

    # Reading a file is slow, so each run adds only a few again.
    @precondition(lambda self: self.lead_time < 5 and self.undoable)
    @rule()
    def add_item_list(self):
        self.lead_time += 1
        rows = "".join(f"Soap,{at},{units},{self.lead_time}\n" for at, units in OPENING.items())
        self.shop.add("products", csv(f"product,location,on_hand,lead_time\n{rows}"))

    @precondition(lambda self: not self.model.sales_are_in)
    @rule()
    def add_sales(self):
        self.remember()
        rows = "".join(f"{self.day},Soap,{at},{sold(self.day, at)}\n" for at in OPENING)
        self.todays_file = csv(f"date,product,location,quantity\n{rows}")
        self.shop.add("sales", self.todays_file)
        self.model.sales_are_in = True
        for place in OPENING.keys() - self.model.counted_at_close:
            self.model.stock[place] -= sold(self.day, place)

    @precondition(lambda self: self.sales_files)
    @rule(choice=choices)
    def add_sales_again(self, choice):
        self.shop.add("sales", self.sales_files.pop(choice % len(self.sales_files)))

    @precondition(lambda self: self.undoable)
    @rule()
    def go_to_tomorrow(self):
        if not self.model.sales_are_in:
            self.add_sales()
        self.sales_files.append(self.todays_file)
        self.day += timedelta(days=1)
        self.shop.set_settings(today=self.day)
        self.model.sales_are_in, self.model.counted_at_close, self.undoable = False, set(), []

    @rule(place=places, surplus=st.sampled_from([12, 20, 0, -3]), at_close=st.booleans())
    def count(self, place, surplus, at_close):
        self.remember()
        model = self.model
        at_close = at_close or model.sales_are_in
        units = model.stock[place] + surplus
        self.shop.set_terms({("Soap", place, "on_hand"): units})
        if not model.sales_are_in:
            self.shop.retime_counts(latest_counts(self.shop, now())[:1], closing=at_close)
            model.found[place] += sold(self.day, place) * at_close
        model.stock[place], model.found[place] = units, model.found[place] + max(surplus, 0)
        model.counted_at_close = model.counted_at_close - {place} | ({place} if at_close else set())

    @rule(place=places, units=st.sampled_from([20, 35]))
    def order(self, place, units):
        self.remember()
        cells = {"product": ["Soap"], "location": place, "quantity": units, "supplier": "Acme"}
        self.shop.place_orders(pd.DataFrame(cells))
        [line] = set(self.shop.orders["id"]) - self.model.lines.keys()
        self.model.lines[line], self.model.ordered[line] = (place, units), (place, self.day)

    @precondition(lambda self: self.model.lines)
    @rule(choice=choices, most=st.sampled_from([99, 8]), was_counted=st.booleans())
    def receive(self, choice, most, was_counted):
        self.remember()
        model, line = self.model, self.pick(choice)
        place, still_open = model.lines.pop(line)
        units, held = min(most, still_open), {}
        asked = unbooked_deliveries(book_of(self.shop).open_lines, *self.ledger_arguments())
        for each in asked[(asked["id"] == line) & was_counted].itertuples():
            assert each.in_count <= model.found[place]
            held[line] = InCount(each.counted.date(), min(each.in_count, units))
            model.found[place] -= held[line].units
            model.stock[place] -= held[line].units
        self.shop.receive({line: units}, in_counts=held)
        model.stock[place] += units
        model.begun.add(line)
        if units < still_open:
            model.lines[line] = (place, still_open - units)

    @precondition(lambda self: self.model.lines)
    @rule(choice=choices)
    def cancel(self, choice):
        self.remember()
        line = self.pick(choice)
        self.shop.cancel_lines([line])
        del self.model.lines[line]
        if line not in self.model.begun:
            del self.model.ordered[line]

    @precondition(lambda self: self.undoable)
    @rule()
    def undo(self):
        revision, self.model = self.undoable.pop()
        while (change := self.shop.last_own_change()) and change.revision > revision:
            self.shop.undo(change)

    @invariant()
    def the_books_agree(self):
        ledger = bridged(stock_ledger(*self.ledger_arguments()), np.zeros(2), np.ones(2, bool))
        assert dict(zip(ledger["location"], ledger["on_hand"], strict=True)) == self.model.stock
        lines = book_of(self.shop).open_lines.itertuples()
        assert {line.id: (line.location, line.quantity) for line in lines} == self.model.lines
        by_day = sorted(self.model.ordered.values(), key=lambda order: order[1])
        assert last_orders(self.shop) == {("Acme", place): day for place, day in by_day}


TestShop = Shop.TestCase
TestShop.settings = settings(max_examples=4, stateful_step_count=15)
