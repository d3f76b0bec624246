"""A scenario's report as one HTML file, which needs no network and prints on A4 or Letter."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from eoq_core.output import report_content as content
from eoq_core.output import sentences, tables
from eoq_core.output.curves import inventory_curves
from eoq_core.output.flows import demand_sankey
from eoq_core.output.html_tables import TABLE_STYLE, html_table
from eoq_core.output.style import CHART_CONFIG, POLICY_STYLES
from eoq_core.output.tables import figure_text
from eoq_core.output.term_table import FIELDS, TermUnits
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Product, Scenario

_MOST_CURVES = 5
_MOST_ORDERS = 60
_PRODUCTS_ACROSS = 5
_CURVE_HEIGHT = 420


def html_report(comparison: Comparison, source: str = "") -> bytes:
    """`source` says where the data came from, under the title."""
    scenario = comparison.scenario
    orders, charted = content.orders(comparison), _charted(comparison)
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # As JSON that a script element can hold, whatever the text in it.
    environment.filters["chart"] = lambda figure: figure.to_plotly_json()
    environment.policies["json.dumps_kwargs"] = {"default": lambda array: array.tolist()}
    page = environment.get_template("report.html").render(
        title=content.title(scenario),
        facts=_facts(scenario, source),
        comparison=comparison,
        scenario=scenario,
        policy=POLICY_STYLES[comparison.verdict.policy],
        sentences=sentences,
        tables=tables,
        table=_table,
        caveats=content.caveats(scenario),
        table_9_note=content.table_9_note(scenario),
        curves=[
            (scenario.label(code), _curves(comparison, code)) for code in charted[:_MOST_CURVES]
        ],
        uncharted=len(scenario.products) - len(charted[:_MOST_CURVES]),
        sankey=_sankey(comparison),
        orders=_orders_table(scenario, orders[:_MOST_ORDERS]),
        unlisted=len(orders[_MOST_ORDERS:]),
        factors=_factors_table(scenario),
        terms=[
            _terms_table(scenario, scenario.products[first : first + _PRODUCTS_ACROSS])
            for first in range(0, len(scenario.products), _PRODUCTS_ACROSS)
        ],
        table_style=Markup(TABLE_STYLE),
        chart_config=CHART_CONFIG | {"responsive": False},
        plotly=Markup(get_plotlyjs()),
    )
    return page.encode(errors="replace")


def _table(text: pd.DataFrame, alt: str, *words: str) -> Markup:
    return Markup(html_table(text, alt, words))


def _facts(scenario: Scenario, source: str) -> list[str]:
    span = f"{scenario.periods} {scenario.period}s"
    if scenario.start_date:
        span += f" from {_long_date(scenario.start_date)}"
    return list(filter(None, [source, scenario.location, span, f"made {_long_date(date.today())}"]))


def _long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _charted(comparison: Comparison) -> list[str]:
    """The products that the outages touch, the most telling first."""
    scenario, verdict = comparison.scenario, comparison.verdict
    touched = [
        sentences.product_to_watch(comparison),
        *(each.product for each in verdict.knock_ons),
        *(each.product for each in verdict.orders),
        *(each.product for each in scenario.outages),
        *comparison.flows.sort_values("units", ascending=False)["to"],
    ]
    return [code for code in dict.fromkeys(touched) if code]


def _curves(comparison: Comparison, code: str) -> Any:
    return inventory_curves(comparison.simulation, code, height=_CURVE_HEIGHT)


def _sankey(comparison: Comparison) -> Any:
    moves = comparison.flows["units"].any()
    return demand_sankey(comparison.scenario, comparison.flows) if moves else None


def _orders_table(scenario: Scenario, orders: Sequence[content.Order]) -> pd.DataFrame:
    def when(period: int) -> str:
        dated = content.day_of(scenario, period)
        return scenario.when(period) if dated else f"{scenario.period} {period}"

    table = pd.DataFrame(
        {
            "Product": [order.product.label for order in orders],
            "Supplier": [order.product.supplier for order in orders],
            "Quantity (units)": [figure_text(order.quantity) for order in orders],
            "Order": [
                "already open" if order.placed is None else when(order.placed) for order in orders
            ],
            "Due": [when(order.due) + ", held up" * order.held for order in orders],
        }
    )
    return table if any(table["Supplier"]) else table.drop(columns="Supplier")


def _factors_table(scenario: Scenario) -> pd.DataFrame:
    """The factors of the products that have an outage come first."""
    out = {outage.product for outage in scenario.outages}
    table = pd.DataFrame(
        [
            [
                scenario.label(link.from_),
                scenario.label(link.to),
                f"{link.factor:.2f}",
                "–" if link.low is None else f"{link.low:.2f} to {link.high:.2f}",
                content.basis(link),
            ]
            for link in sorted(scenario.factors, key=lambda link: link.from_ not in out)
        ],
        columns=["Runs out", "Bought instead", "Factor", "90% interval", "Basis"],
    )
    return table if any(table["90% interval"] != "–") else table.drop(columns="90% interval")


def _terms_table(scenario: Scenario, products: Sequence[Product]) -> pd.DataFrame:
    """A column for each product, since thirteen terms do not fit across a page."""
    units = TermUnits(scenario.period, scenario.currency)

    def cell(product: Product, field: str) -> str:
        value = getattr(product, field)
        if value is None:
            return "the EOQ"
        if isinstance(value, str):
            return value or "–"
        text = f"{value:,.2f}".rstrip("0").removesuffix(".") if abs(value) >= 1 else f"{value:.3g}"
        return "~" * (field in product.assumed) + text

    rows = [[units.heading(field), *(cell(each, field) for each in products)] for field in FIELDS]
    if any(product.name for product in products):
        rows.insert(0, ["Code", *(product.product for product in products)])
    return pd.DataFrame(rows, columns=["Term", *(product.label for product in products)])
