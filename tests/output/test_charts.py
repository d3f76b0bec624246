"""Charts and tables of the published example, against the paper's figures."""

import pytest

import eoq_core
from eoq_core.output.charts.curves import inventory_curves
from eoq_core.output.charts.flows import demand_sankey
from eoq_core.output.charts.gains import gain_chart
from eoq_core.output.charts.style import POLICY_STYLES
from eoq_core.output.text.sentences import demand_working, reorder_working
from eoq_core.output.text.tables import figure_text, money_table, reorder_advice_table
from eoq_core.paths import DATA
from eoq_core.simulation.comparison import Comparison


@pytest.fixture(scope="module")
def published():
    scenario = eoq_core.load_scenario(DATA / "published-example.json")
    return Comparison(scenario.changed(bookkeeping="published"))


def test_the_curves_mark_orders_deliveries_and_the_stockout(published):
    figure = inventory_curves(published.simulation, "P1")
    traces = {trace.meta: trace for trace in figure.data}
    assert traces["default level"].y[5:11] == (100, 70, 40, 10, -10, 100)
    assert traces["adjusted reorder point"].y[4:6] == (60, 90)
    assert (traces["default order"].x[1], traces["default delivery"].x[1]) == (7, 10)
    assert (traces["adjusted order"].x[1], traces["adjusted delivery"].x[1]) == (6, 9)
    shaded = [(shape.label.text, shape.x0, shape.x1) for shape in figure.layout.shapes]
    assert shaded == [("Delay of P2", 4.5, 8.5), ("Out", 8.5, 9.5)]


def test_a_policy_has_one_colour_everywhere_and_a_dash_of_its_own(published):
    curves = inventory_curves(published.simulation, "P1").data
    gains = gain_chart(published.scenario, published.sensitivity, "length").data
    for label in ("Adjusted", "Look-ahead"):
        colours = [trace.line.color for trace in curves + gains if trace.name == label]
        assert len(colours) == 2 and len(set(colours)) == 1
    assert len({style.dash for style in POLICY_STYLES.values()}) == len(POLICY_STYLES)


def test_the_sankey_moves_all_of_p2_s_demand(published):
    sankey = demand_sankey(published.scenario, published.flows).data[0]
    assert sankey.node.label == ("P2 is out: 10 a week", "P1: 10 a week")


def test_the_tables_hold_the_paper_s_figures(published):
    money = money_table(published)
    money = money.set_index(money.columns[0])[["Default", "Adjusted"]]
    assert money.loc["– of P1"].tolist() == ["$20,800", "$21,600"]
    assert money.loc["– of P2"].tolist() == ["$3,600", "$3,600"]
    assert money.loc["Penalty for lost sales"].tolist() == ["$400", "$0"]
    assert money.loc["Gain over default", "Adjusted"] == "$1,200"
    assert reorder_advice_table(published).loc[0, "Reorder point (units)"] == "60 → 90"


def test_the_formulas_are_filled_in(published):
    assert demand_working(published) == ["P1: 20 + 1 × 10 = 30 units a week"]
    assert reorder_working(published, "P1")[2].endswith("30 × 3 + 0 = 90 units")


@pytest.mark.parametrize(
    ("value", "text"), [(1200, "1,200"), (0.254, "0.25"), (-3.26, "−3.3"), (0, "0"), (None, "–")]
)
def test_figures_are_short(value, text):
    assert figure_text(value) == text


def test_the_order_table_starts_today_and_names_the_order_that_changes():
    table = reorder_advice_table(
        Comparison(eoq_core.load_scenario(DATA / "published-example.json"))
    )
    assert table.iloc[0, 1:3].tolist() == [
        "Order 100 in week 2",
        "Order 100 in week 6; usually it would be in week 7",
    ]
