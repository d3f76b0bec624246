"""Small tables for planning tests. Dates are given in days from TODAY."""

from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from eoq_core.inventory.terms import product_terms
from eoq_core.output.text.reasons import with_reasons
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.orders import plan_orders
from eoq_core.planning.what_if import build_scenario, catalogue_at
from eoq_core.schema.tables import tidy

TODAY = date(2025, 3, 3)


def day(number):
    return None if number is None else pd.Timestamp(TODAY + timedelta(days=number))


def product(code, demand, lead_time, on_hand, order_quantity=100, **more):
    terms = {"demand": demand, "lead_time": lead_time, "on_hand": on_hand}
    return {"product": code, "order_quantity": order_quantity, **terms, **more}


def terms_of(*products):
    return product_terms(given=tidy("products", pd.DataFrame(products)))


def factors_of(*links):
    return tidy("factors", pd.DataFrame(links, columns=["from", "to", "factor"]))


def order(code, quantity, due, location=""):
    return {"product": code, "quantity": quantity, "due": day(due), "location": location}


def outage(code, start, end, kind="delay", location=""):
    dates = {"start": day(start), "end": day(end)}
    return {"product": code, "kind": kind, "location": location, **dates}


def event(kind, start, end=None, product="A", **more):
    return {"kind": kind, "product": product, "start": day(start), "end": day(end), **more}


def situation(terms, factors=None, orders=(), outages=(), events=()):
    supply = pd.DataFrame(orders), pd.DataFrame(outages)
    return Situation(terms, TODAY, factors, None, *supply, tidy("events", pd.DataFrame(events)))


def plan_of(terms, factors=None, *, policy="lookahead", location=None, **supply):
    """The order list, with its reasons."""
    found = plan_orders(Catalogue.of(situation(terms, factors, **supply), location), policy)
    return replace(found, table=with_reasons(found.table, TODAY))


def plan(*products, links=(), **options):
    return plan_of(terms_of(*products), factors_of(*links), **options)


def rows(*products, **options):
    table = plan(*products, **options).table
    return {row.product + row.location: row for row in table.itertuples()}


def only(*products, **options):
    return rows(*products, **options)["A"]


def scenario_of(name, products, given, what_if):
    return build_scenario(name, catalogue_at(given, products, what_if.location), what_if)


def as_open_orders(table):
    """The orders table that results from placing the orders in these rows of a plan."""
    placed = table.loc[table["order_now"] > 0, ["product", "order_now", "due", "location"]]
    return placed.rename(columns={"order_now": "quantity"}).reset_index(drop=True)
