from eoq_core.examples.copies import prepare_examples, private_copy
from eoq_core.service.results import Results
from eoq_core.workspace import Home


def test_a_copy_is_served_the_prepared_results_and_its_edits_reach_no_other():
    prepare_examples(Home(), thoroughly=False)
    mine, theirs = private_copy(Home(), "demo"), private_copy(Home(), "demo")
    group, products = next(iter(mine.groups.items()))
    assert Results.of(mine).substitutes.analysis(products) is Results.of(
        theirs
    ).substitutes.analysis(products)
    before = Results.of(theirs).substitutes.factors(products).copy()

    mine.set_factors({(products[0], products[1]): 0.01})
    assert not Results.of(mine).substitutes.factors(products).equals(before)
    mine.delete_group(group)
    for other in (Home().open(theirs.name), private_copy(Home(), "demo")):
        assert group in other.groups
        assert Results.of(other).substitutes.factors(products).equals(before)
    assert Home().names() == []


def test_an_example_whose_original_has_expired_is_built_again(monkeypatch):
    monkeypatch.setattr("eoq_core.examples.copies._originals", {})
    groups = private_copy(Home(), "published").groups
    for folder in list((Home().folder / "temporary").iterdir()):
        Home().delete(f"~{folder.name}")
    assert private_copy(Home(), "published").groups == groups


def test_the_published_example_keeps_the_papers_weekly_demand_exactly():
    workspace = private_copy(Home(), "published")
    ((group, products),) = workspace.groups.items()
    scenario = Results.of(workspace).what_ifs.scenario_of(group, products, workspace.what_if(group))
    assert [product.demand for product in scenario.products] == [20, 10]
