"""Step 4 as a Sankey diagram: where the buyers of what is out go."""

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.charts.style import AMBER, GREY, PURPLE, faded, figure, literal
from eoq_core.output.text.stockout import printed_flows
from eoq_core.output.text.sums import exact_text
from eoq_core.simulation.scenario import Scenario

_MOST_SUBSTITUTES = 7
_OTHERS = "\n"  # No product's code can be this.


def demand_sankey(scenario: Scenario, flows: pd.DataFrame) -> go.Figure:
    flows = printed_flows(flows).query("units > 0")
    flows = flows.assign(to=flows["to"].mask(flows["to_is_out"], ""))
    taken = flows[flows["to"] != ""].groupby("to")["units"].sum().sort_values(ascending=False)
    minor = taken.index[_MOST_SUBSTITUTES - 1 :] if len(taken) > _MOST_SUBSTITUTES else []
    flows = flows.assign(to=flows["to"].mask(flows["to"].isin(minor), _OTHERS))
    flows = flows.groupby(["from", "to"], sort=False, as_index=False)["units"].sum()
    unnamed = {"": "Lost", _OTHERS: f"{len(minor)} others"}
    sources = flows.groupby("from", sort=False)["units"].sum()
    targets = flows.groupby("to", sort=False)["units"].sum()

    def caption(name: str, units: float) -> str:
        return f"{literal(name)}: {exact_text(units)} a {scenario.period}"

    labels = [caption(f"{scenario.label(code)} is out", units) for code, units in sources.items()]
    labels += [
        caption(unnamed.get(to) or scenario.label(to), units) for to, units in targets.items()
    ]
    colours = [AMBER] * len(sources) + [PURPLE if code else GREY for code in targets.index]
    sankey = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",.2~f",
        "valuesuffix": f" units a {scenario.period}",
        "textfont": {"size": 14, "shadow": "none"},
        "node": {"label": labels, "color": colours, "pad": 22, "line": {"width": 0}},
        "link": {
            "source": sources.index.get_indexer(flows["from"]),
            "target": len(sources) + targets.index.get_indexer(flows["to"]),
            "value": flows["units"],
            "color": [faded(PURPLE if code else GREY, 0.3) for code in flows["to"]],
        },
    }
    margin = {"l": 10, "r": 10, "t": 10, "b": 20}
    return figure([sankey], height=max(240, 36 * len(targets)), margin=margin)
