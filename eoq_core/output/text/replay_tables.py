"""A replay's tables, and the names of its products, as plain text."""

import pandas as pd

from eoq_core.output.text.replay import policy_label, served_text
from eoq_core.planning.replay.outcome import Replay
from eoq_core.schema.names import told_apart
from eoq_core.schema.notation import money_text, quantity_text

_WORST_SHOWN = 8


def policy_table(replay: Replay, currency: str) -> pd.DataFrame:
    table = replay.table()
    unit = f" ({currency})" if currency else ""
    return pd.DataFrame(
        {
            "Policy": [policy_label(replay, name) for name in table["policy"]],
            "Demand served": table["fill_rate"].map(served_text),
            "Lost (units)": table["lost"].map(quantity_text),
            f"Mean stock at cost{unit}": table["stock_value"].map(money_text),
            f"Lost margin{unit}": table["shortage_cost"].map(money_text),
            f"Holding and ordering{unit}": (table["cost"] - table["shortage_cost"]).map(money_text),
            f"Total cost{unit}": table["cost"].map(money_text),
        }
    )


def worst_table(replay: Replay, currency: str) -> pd.DataFrame:
    """The products on which weeks of cover would have been cheaper."""
    table, labels = (
        replay.against_cover.query("extra_cost > 0").head(_WORST_SHOWN),
        series_labels(replay),
    )
    return pd.DataFrame(
        {
            "Product": [labels[series] for series in table.index],
            "Served": table["fill_rate"].map(served_text),
            "Served by the rule": table["cover_fill_rate"].map(served_text),
            "Mean stock (units)": table["mean_stock"].map(quantity_text),
            "The rule's stock (units)": table["cover_mean_stock"].map(quantity_text),
            "Extra cost": [money_text(amount, currency) for amount in table["extra_cost"]],
        }
    )


def product_labels(replay: Replay) -> dict[str, str]:
    """By code, the busiest first."""
    rows = replay.record.terms.stated.iloc[replay.busiest_first]
    names = zip(rows["product"], rows["name"], strict=True)
    return told_apart({code: " ".join(name.split()) or code for code, name in names})


def series_labels(replay: Replay) -> list[str]:
    rows = replay.record.terms.stated
    names = rows["product"].map(product_labels(replay))
    return list(names.where(rows["location"] == "", names + " at " + rows["location"]))
