"""Small shops for the tests of basket evidence and suggestions."""

import duckdb
import numpy as np
import pandas as pd

from eoq_core.intake.reduction import reduce_lines

_TYPES = {
    "date": "DATE",
    "product": "VARCHAR",
    "quantity": "DOUBLE",
    "price": "DOUBLE",
    "basket": "VARCHAR",
    "customer": "VARCHAR",
    "name": "VARCHAR",
    "category": "VARCHAR",
}


def sales_of(lines):
    lines = lines.assign(date=lines.get("date"), quantity=lines.get("quantity", 1))
    columns = ", ".join(f"{name}::{_TYPES[name]} AS {name}" for name in _TYPES if name in lines)
    with duckdb.connect() as connection:
        connection.register("given", lines)
        connection.execute(f"CREATE TABLE lines AS SELECT {columns} FROM given")
        return reduce_lines(connection, "lines").sales


def basket_lines(baskets, customers=None):
    """Each basket is a string or a list of its products."""
    lines = pd.DataFrame({"product": [list(basket) for basket in baskets]})
    if customers is not None:
        lines["customer"] = customers
    return lines.explode("product").reset_index(names="basket")


def unrelated_lines(seed, products=80, customers=600):
    """Products chosen independently, by customers who differ in visits and in basket size."""
    random = np.random.default_rng(seed)
    customer = np.repeat(np.arange(customers), random.geometric(1 / 12, customers))
    appetite = random.gamma(3, 1 / 3, customers)[customer] * random.gamma(2, 0.5, len(customer))
    odds = np.outer(appetite, np.geomspace(0.15, 0.01, products))
    basket, product = np.nonzero(random.random(odds.shape) < odds / (1 + odds))
    return pd.DataFrame({"basket": basket, "customer": customer[basket], "product": product})
