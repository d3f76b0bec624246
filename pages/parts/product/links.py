"""Ways from a product's name to the Product screen."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from eoq_core.output.text.replay_tables import series_labels
from eoq_core.planning.replay.outcome import Replay
from eoq_core.simulation.scenario import Scenario
from pages.parts.shell.editing import button_column
from pages.parts.shell.navigation import address, go_to, link
from pages.parts.shell.text import plain


def open_product(code: str, location: str = "") -> None:
    go_to("product", product=code, location=location or None)


def product_link(code: str, label: str, location: str = "") -> None:
    link("product", plain(label), product=code, location=location or None)


def product_addresses(scenario: Scenario) -> dict[str, str]:
    """By label, for a table of text."""
    place = scenario.location or None
    return {
        scenario.label(code): address("product", product=code, location=place)
        for code in scenario.codes
    }


def replayed_addresses(replay: Replay, listed: Iterable[int]) -> dict[str, str]:
    """By name, for the series of a replay that a table of text lists."""
    rows, labels = replay.record.terms.stated, series_labels(replay)
    return {
        labels[series]: address(
            "product",
            product=rows["product"].iloc[series],
            location=rows["location"].iloc[series] or None,
        )
        for series in listed
    }


def product_column(rows: pd.DataFrame, *, key: str, label: str = "Product", **look: Any) -> Any:
    """A table's column of names that open their products. `rows` are in the table's order."""

    def opened(row: pd.Series) -> None:
        open_product(row["product"], row.get("location", ""))

    return button_column(label, rows, opened, key=key, type="tertiary", alignment="left", **look)
