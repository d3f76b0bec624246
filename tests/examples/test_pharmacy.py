"""The demo is what its description promises."""

import json

import numpy as np
import pandas as pd
import pytest

from eoq_core.examples.copies import private_copy
from eoq_core.examples.pharmacy import write_demo
from eoq_core.paths import DATA
from eoq_core.service.results import Results
from eoq_core.workspace import Home

FOLDER = DATA / "demo"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return private_copy(Home(tmp_path_factory.mktemp("home")), "demo")


def pairs(demo, group):
    return Results.of(demo).substitutes.pairs(demo.groups[group])


def test_the_shipped_files_are_what_the_generator_writes(tmp_path):
    write_demo(tmp_path)
    for path in tmp_path.iterdir():
        if path.suffix == ".parquet":
            pd.testing.assert_frame_equal(
                pd.read_parquet(path), pd.read_parquet(FOLDER / path.name)
            )
        else:
            assert path.read_text("utf-8") == (FOLDER / path.name).read_text("utf-8")


def test_it_is_a_small_but_whole_shop(demo):
    sales = demo.sales
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) <= 3_000_000
    assert 55 <= len(sales.catalogue) <= 65 and (sales.catalogue["name"] != "").all()
    assert len(demo.groups) >= 8
    assert sales.totals["date"].nunique() >= 365
    assert sales.totals["promotion"].any() and sales.totals["price"].notna().all()
    assert not sales.baskets.visits.empty


def test_only_the_misplaced_product_gets_zeros(demo):
    every = pd.concat(pairs(demo, group) for group in demo.groups)
    floss = (every[["product_a", "product_b"]] == "FLOSS-01").any(axis=1)
    assert set(every.loc[floss, "verdict"]) == {"unrelated"}
    assert every["dependent"].tolist() == (~floss).astype(int).tolist()


def test_flavours_that_are_bought_together_are_substitutes_too(demo):
    lozenges = pairs(demo, "Throat lozenges")
    assert (lozenges["lift"] > 2).all()
    assert set(lozenges["dependent"]) == {1}
    assert lozenges["verdict"].mode().tolist() == ["substitutes"]


def test_a_complement_is_bought_together_and_gets_zeros(demo):
    found = Results.of(demo).substitutes.pairs([*demo.groups["Shampoo"], "COND-01"])
    conditioner = found[found["product_b"] == "COND-01"]
    assert set(conditioner["verdict"]) == {"bought together"}
    assert set(conditioner["dependent"]) == {0}


def test_the_estimates_are_near_the_true_factors(demo):
    truth = pd.read_csv(FOLDER / "truth.csv").rename(columns={"factor": "true"})
    found = truth.merge(Results.of(demo).substitutes.catalogue_factors(), how="left")
    assert (found["factor"] - found["true"]).abs().mean() < 0.07
    assert found["true"].between(found["low"], found["high"]).mean() > 0.85
    assert set(found.loc[found["basis"] == "assumed", "from"]) == {"VITD-03", "PLAS-03"}


def test_it_opens_on_a_knock_on_stockout_that_adjusting_prevents(demo):
    group = json.loads((FOLDER / "opening.json").read_text("utf-8"))["group"]
    results = Results.of(demo)
    scenario = results.what_ifs.scenario_of(group, demo.groups[group], demo.what_if(group))
    simulation = results.what_ifs.comparison(scenario).simulation

    def chance(runs, policy):
        return np.isfinite(runs.policies[policy].totals.first_knock_on).any(axis=1).mean()

    assert chance(simulation.steady, "default") == 1 and chance(simulation.steady, "adjusted") == 0
    # Random runs hold promotions and peaks too, so they test the policy that the demo advises.
    assert chance(simulation, "default") > 0.9 and chance(simulation, scenario.listed_policy) < 0.3
