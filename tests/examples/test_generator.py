from dataclasses import replace

import pandas as pd
import pytest

from eoq_core.examples.generator import PROFILES, generate_shop
from eoq_core.examples.generator.design import Design, Footfall, Item, Need, Random, Stockout
from eoq_core.examples.generator.shop import run_shop

SMALL = replace(PROFILES["slow"], groups=3, ungrouped=2)


def daily(table, column="quantity"):
    return table.pivot_table(column, "date", "product", aggfunc="sum", fill_value=0)


@pytest.fixture(scope="module")
def shop():
    """A is out on days 10 to 59, and B with it from day 40."""
    need = Need(
        "tea", "", [Item("A", "", 2.0, 200), Item("B", "", 2.0, 50), Item("C", "", 2.0, 50)]
    )
    design = Design(
        Footfall(days=70, customers=500, visits_a_day=2000),
        [need],
        groups={"tea": ["A", "B", "C"]},
        factors={("A", "B"): 0.5, ("A", "C"): 0.2, ("B", "C"): 0.3},
        stockouts=[Stockout("A", 10, 60), Stockout("B", 40, 60)],
        closing_stock={"C": 77},
    )
    return run_shop(Random(0), design)


def test_shoppers_switch_by_the_true_factors(shop):
    sold, wanted = (daily(table).iloc[11:40].sum() for table in (shop.sales, shop.wanted))
    assert sold["A"] == 0
    moved = (sold - wanted) / wanted["A"]
    assert moved[["B", "C"]].tolist() == pytest.approx([0.5, 0.2], abs=0.02)


def test_a_shopper_whose_substitute_is_out_too_does_not_try_again(shop):
    sold, wanted = (daily(table).iloc[41:60].sum() for table in (shop.sales, shop.wanted))
    assert sold["C"] - wanted["C"] == pytest.approx(0.2 * wanted["A"] + 0.3 * wanted["B"], rel=0.08)


def test_a_stockout_starts_part_way_through_a_day(shop):
    assert 0 < daily(shop.sales)["A"].iloc[10] < daily(shop.wanted)["A"].iloc[10]
    on_hand = daily(shop.stock, "on_hand").reset_index(drop=True)
    assert on_hand.index[on_hand["A"] == 0].tolist() == list(range(10, 60))
    assert on_hand["C"].iloc[-1] == 77


def test_stock_falls_by_the_sales_except_on_the_few_days_of_a_delivery(shop):
    delivered = (daily(shop.stock, "on_hand").diff() + daily(shop.sales)).iloc[1:]
    assert (delivered >= 0).all(axis=None)
    assert (delivered > 0).mean().between(0.01, 0.11).all()


def test_a_seed_fixes_the_shop():
    first = generate_shop(3, SMALL)
    pd.testing.assert_frame_equal(first.sales, generate_shop(3, SMALL).sales)
    assert not first.truth.equals(generate_shop(4, SMALL).truth)


def test_true_factors_cover_every_ordered_pair_and_leave_some_sales_lost():
    shop = generate_shop(5, SMALL)
    sizes = shop.groups.groupby("group").size()
    assert len(shop.truth) == (sizes * (sizes - 1)).sum()
    assert shop.truth.groupby("from")["factor"].sum().max() < 0.95
