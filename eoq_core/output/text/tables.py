"""Results as tables of text with units, for pages and reports alike."""

import pandas as pd

from eoq_core.simulation.comparison import Comparison


def figure_text(value: float) -> str:
    """To one decimal, so that a sum can be checked by hand; to two below 1; a dash if unknown."""
    if pd.isna(value):
        return "–"
    text = f"{value:,.2f}" if abs(value) < 1 else f"{value:,.1f}"
    return text.rstrip("0").removesuffix(".").replace("-", "−")


def demand_table(comparison: Comparison) -> pd.DataFrame:
    """Step 4. What is out comes first, then what gains most."""
    rows, unit = comparison.reorder, f"units a {comparison.scenario.period}"
    rows = rows.assign(gained=rows["new_demand"] - rows["demand"])
    rows = rows.sort_values(["out", "gained"], ascending=False, kind="stable")
    rise = (rows["new_demand"] / rows["demand"] - 1).where(rows["demand"] > 0)
    return pd.DataFrame(
        {
            "Product": rows["name"],
            f"Usual demand ({unit})": rows["demand"].map(figure_text),
            f"New demand ({unit})": rows["new_demand"].map(figure_text).mask(rows["out"], "out"),
            "Change": rise.map("{:+.0%}".format).mask(rows["out"] | rise.isna(), "–"),
        }
    )
