"""Typed lines for tests, and a reduction by plain loops to check the SQL against."""

import io
import random
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from itertools import combinations

import duckdb
import pandas as pd

from eoq_core.intake.reduction import reduce_lines
from eoq_core.intake.reduction.local import LINE_TYPES


def table(text):
    """Lines from CSV text, in which a date may be just a day of March 2026."""
    rows = "\n".join(row.strip() for row in text.strip().splitlines())
    frame = pd.read_csv(io.StringIO(rows), dtype="str", keep_default_na=False, na_values=[""])
    return frame.assign(date=frame["date"].str.replace(r"^(\d\d?)$", r"2026-03-\1", regex=True))


def reduce(*files, **options):
    """Reduce one or several files' lines, each CSV text or a frame. Lines count from 1."""
    frames = [table(file) if isinstance(file, str) else file for file in files]
    lines = pd.concat(frame.assign(source=turn) for turn, frame in enumerate(frames))
    lines["line"] = range(1, len(lines) + 1)
    with duckdb.connect() as connection:
        connection.register("given", lines.reset_index(drop=True))
        typed = ", ".join(f"{name}::{LINE_TYPES[name]} AS {name}" for name in lines)
        connection.execute(f"CREATE TABLE lines AS SELECT {typed} FROM given")
        return reduce_lines(connection, "lines", **options)


def by_day(sales):
    """Units by day of the month."""
    return sales.totals.groupby(sales.totals["date"].dt.day)["quantity"].sum().to_dict()


def totals_of(sales):
    return {
        (row.date.date(), row.product.lower(), row.location.lower()): row.quantity
        for row in sales.totals.itertuples()
    }


def pairs_of(sales):
    return {
        tuple(sorted([row.product_a.lower(), row.product_b.lower()])): row.baskets
        for row in sales.baskets.pairs.itertuples()
    }


def visits_of(sales):
    """Each customer's baskets, without the numbers that only tell them apart."""
    return sorted(
        sorted(sorted(map(str.lower, basket["product"])) for _, basket in own.groupby("basket"))
        for _, own in sales.baskets.visits.groupby("customer")
    )


def messy_lines(seed, receipts=60):
    """Lines with returns, voids, blanks, mixed case, and receipt numbers that start again."""
    draw = random.Random(seed)
    products = ["Tea", "tea", " TEA ", "Äpfel", "äpfel", "007", "o'brien\"", "5% \\ :x ${y}", "NA"]
    rows, moment, numbers = [], datetime(2026, 3, 1), Counter()
    for _ in range(receipts):
        moment += timedelta(minutes=draw.randint(1, 400))
        location = draw.choice(["North", "north ", "South", None])
        numbers[moment.date(), folded(location)] += 1
        receipt = {
            "date": moment.date(),
            "moment": moment,
            "location": location,
            "customer": draw.choice(["ann", "bob", "cy", None, None]),
            "basket": draw.choice([str(numbers[moment.date(), folded(location)])] * 4 + [None]),
        }
        for _ in range(draw.randint(1, 5)):
            line = {
                "product": draw.choice(products),
                "quantity": draw.choice([1, 1, 1, 2, 2, 0.5, 0, -1, -1, -2]),
                "price": draw.choice([2.5, 4.0, None]),
                "void": draw.random() < 0.05,
            }
            rows.append(receipt | line)
    return pd.DataFrame(rows)


def folded(name):
    return name.strip().lower() if isinstance(name, str) else ""


class ByLoops:
    """What `messy_lines` should reduce to."""

    def __init__(self, lines):
        self.counts = Counter({"voided or cancelled": int(lines["void"].sum())})
        self.totals, contents, owners = Counter(), defaultdict(set), {}
        for line in self._demand(lines[~lines["void"]], lines[lines["void"]]):
            place, customer = folded(line.location), folded(line.customer)
            self.totals[line.date, folded(line.product), place] += line.quantity
            if line.quantity and (folded(line.basket) or customer):
                basket = (line.date, place, folded(line.basket) or customer)
                contents[basket].add(folded(line.product))
                owners[basket] = customer
        self.totals, self.counts = dict(self.totals), dict(+self.counts)
        self.sizes = dict(Counter(map(len, contents.values())))
        self.pairs = dict(
            Counter(pair for held in contents.values() for pair in combinations(sorted(held), 2))
        )
        self.visits = sorted(
            sorted(sorted(held) for basket, held in contents.items() if owners[basket] == customer)
            for customer in set(owners.values()) - {""}
        )

    def _demand(self, lines, voided):
        standing, unmatched = defaultdict(list), []
        for line in sorted(lines.itertuples(), key=lambda line: (line.moment, line.quantity < 0)):
            party = folded(line.customer) or ("at", folded(line.location))
            mirrors = standing[folded(line.product), abs(line.quantity), party]
            if line.quantity >= 0:
                mirrors.append(line)
            elif mirrors:
                mirrors.pop()
                self.counts["sale cancelled by a later return"] += 1
                self.counts["return that cancels an earlier sale"] += 1
            else:
                unmatched.append(line)
        sold = [line for mirrors in standing.values() for line in mirrors]
        return self._netted(sold, unmatched, voided)

    def _netted(self, sold, returns, voided):
        def party(line):
            return folded(line.product), folded(line.customer) or (line.date, folded(line.location))

        undone = {(party(line), -line.quantity) for line in voided.itertuples()}
        left = {line.Index: line.quantity for line in sold}
        for back in sorted(returns, key=lambda line: (line.moment, line.quantity)):
            own = [line for line in sold if party(line) == party(back) and line.quantity]
            last = max(line.moment for line in returns if party(line) == party(back))
            largest = max((line.quantity for line in own if line.moment <= last), default=0)
            owed = -back.quantity
            if (party(back), back.quantity) in undone or (
                not folded(back.customer) and owed > largest
            ):
                own = []
            for line in sorted(own, key=lambda line: (line.moment, line.quantity), reverse=True):
                taken = min(owed, left[line.Index]) * (line.moment <= back.moment)
                left[line.Index] -= taken
                owed -= taken
            netted = owed < -back.quantity
            self.counts[
                "return taken off an earlier sale" if netted else "return with no matching sale"
            ] += 1
        kept = [line for line in sold if left[line.Index] or not line.quantity]
        self.counts["sale cancelled by a later return"] += len(sold) - len(kept)
        return [line._replace(quantity=left[line.Index]) for line in kept]

    def check(self, sales):
        assert totals_of(sales) == self.totals
        assert pairs_of(sales) == self.pairs
        assert dict(sales.baskets.sizes.to_numpy().tolist()) == self.sizes
        assert visits_of(sales) == self.visits
