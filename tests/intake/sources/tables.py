"""One table of messy sales, as a firm might keep it, and what every source must make of it."""

import pandas as pd

from eoq_core.intake.options import ReadOptions
from eoq_core.intake.sources import Request
from tests.intake.reduction.lines import ByLoops, messy_lines, reduce

ODD_HEADER = 'Units "sold"; 5% `net` :x'
HEADERS = {"moment": "sold_at", "product": "SKU", "quantity": ODD_HEADER, "basket": "order"}
MAPPED = Request(ReadOptions(columns={"quantity": ODD_HEADER}))
LINES = messy_lines(7)


def firm_table():
    unreadable = LINES.head(4).copy()
    unreadable.loc[0, "moment"] = None
    unreadable.loc[[1, 2], "product"] = [None, "  "]
    unreadable.loc[3, "quantity"] = None
    return pd.concat([LINES, unreadable]).drop(columns="date").rename(columns=HEADERS)


def text_table():
    return pd.DataFrame(
        {
            "date": ["13/03/2026", "13/03/2026", "01/04/2026", "30/02/2026", "01/04/2026"],
            "product": "tea",
            "quantity": ["1,5", "2", "1.000,25", "1", "some"],
            "status": ["paid", "Cancelled", None, "paid", "paid"],
        }
    )


def check_firm(reading):
    expected, from_files = ByLoops(LINES), reduce(LINES).sales
    expected.check(reading.sales)
    unreadable = {"no readable date": 1, "no readable product": 2, "no readable quantity": 1}
    assert reading.set_aside == expected.counts | unreadable
    assert reading.rows_read == len(LINES) + 4
    pd.testing.assert_frame_equal(reading.sales.totals, from_files.totals)
    pd.testing.assert_frame_equal(reading.sales.catalogue, from_files.catalogue)
    pd.testing.assert_frame_equal(reading.sales.baskets.pairs, from_files.baskets.pairs)
    pd.testing.assert_frame_equal(reading.sales.baskets.holding, from_files.baskets.holding)


def check_text(reading):
    totals = reading.sales.totals
    assert totals["date"].astype(str).tolist() == ["2026-03-13", "2026-04-01"]
    assert totals["quantity"].tolist() == [1.5, 1000.25]
    assert reading.set_aside == {
        "no readable date": 1,
        "no readable quantity": 1,
        "voided or cancelled": 1,
    }


def lookalike_table():
    """Codes that loose collations merge. Our own rule overlooks only case and outer spaces."""
    return pd.DataFrame(
        [
            ("2026-03-01", "Cafe", 1, "a", "Köln"),
            ("2026-03-01", "Café", 2, "a", "Köln"),
            ("2026-03-01", "Cafe", 4, "A", "Koln"),
            ("2026-03-01", "CAFE", 8, "á", "Koln"),
            ("2026-03-01", "Cafe ", 16, "b", "Koln "),
            ("2026-03-01", "🍎", 32, "c", "Koln"),
            ("2026-03-01", "🍐", 64, "c", "Koln"),
            ("2026-03-01", r"50% \ 'off'", 128, "d", "Koln"),
        ],
        columns=["date", "product", "quantity", "basket", "location"],
    )


def check_lookalikes(reading):
    sold = reading.sales.totals.set_index(["product", "location"])["quantity"].to_dict()
    assert sold == {
        ("Cafe", "Köln"): 1,
        ("Café", "Köln"): 2,
        ("Cafe", "Koln"): 4 + 8 + 16,
        ("🍎", "Koln"): 32,
        ("🍐", "Koln"): 64,
        (r"50% \ 'off'", "Koln"): 128,
    }
    assert reading.sales.baskets.count == 6
