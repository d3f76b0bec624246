"""Step 4 as a Sankey diagram: where the buyers of what is out go."""

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.style import AMBER, GREY, PURPLE, faded, figure, literal
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.wording import number


def demand_sankey(scenario: Scenario, flows: pd.DataFrame) -> go.Figure:
    flows = flows.assign(to=flows["to"].mask(flows["to_is_out"], ""))
    sources = flows.groupby("from", sort=False)["units"].sum()
    targets = flows.groupby("to", sort=False)["units"].sum()

    def caption(name: str, units: float) -> str:
        return f"{literal(name)}: {number(units)} a {scenario.period}"

    labels = [caption(f"{scenario.label(code)} is out", units) for code, units in sources.items()]
    labels += [
        caption(scenario.label(to) if to else "Lost", units) for to, units in targets.items()
    ]
    colours = [AMBER] * len(sources) + [PURPLE if code else GREY for code in targets.index]
    sankey = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",.1f",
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
