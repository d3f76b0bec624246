"""The same lines give the same sales from a file, a data frame, a database and Spark."""

import io
from datetime import date
from textwrap import dedent

import pandas as pd
import pytest

from eoq_core.intake.known import Known
from eoq_core.intake.read import read_sales
from eoq_core.intake.sources import Request, read_database, read_spark
from tests.intake.sources.test_database import url_of

KNOWN = Known(today=date(2026, 3, 20))
# Each case: its lines, the units and price of each product, and the values that are in doubt.
CASES = {
    "ledger": (
        """
        date,sku,quantity,transaction_type,status,is_void
        2026-03-02,T1,-3,Sale,paid,nej
        2026-03-02,T1,500,Purchase,paid,nej
        2026-03-03,T1,-40,Write off,paid,nej
        2026-03-03,T1,-4,Sale,frozen,not yet
        2026-03-04,T1,-7,Sale,Cancelled by buyer,nej
        2026-03-04,T1,-8,Sale,paid,ja
        2026-03-04,T1,-2,Sale,paid,nej
        2026-03-04,T1,-20,Sales Order,paid,nej
        2026-03-05,T1,-20,Invoice,paid,nej
        2062-03-05,T1,-9,Sale,paid,nej""",
        {"T1": (29, 0)},
        {"frozen", "not yet", "Sales Order", "2062-03-05"},
    ),
    "units": (
        """
        Sale date,Item,Qty,UOM,Pack size,Unit price
        2026-03-02,[T1] Tea,2,Box,6,12
        2026-03-02,[T1] Tea,1,Each,6,2
        2026-03-02,[J2] Jam,1,Box,10,30
        2026-03-03,[J2] Jam,1,Dozen,10,36
        2026-03-03,[B3] Beans,2,kg,1,8
        2026-03-04,[B3] Beans,500,g,1,0.008""",
        {"T1": (13, 2), "J2": (22, 3), "B3": (2.5, 8)},
        {"Dozen"},
    ),
    "documents": (
        """
        order_id,parent_item_id,created_at,customer,sku,qty_ordered,row_total,order_status
        INV/1,,2026-03-02,ann,TEE,10,40,paid
        INV/1,1,2026-03-02,ann,TEE,10,,paid
        INV/2,,2026-03-03,ann,TEE,6,24,reversed
        RINV/1,,2026-03-04,ann,TEE,6,24,paid
        RINV/2,,2026-03-05,ann,TEE,3,12,paid
        INV/3,,2026-03-05,,CAP,44,88,paid
        INV/3,,2026-03-05,,CAP,40,-80,paid""",
        {"TEE": (7, 4), "CAP": (4, 2)},
        set(),
    ),
}


@pytest.fixture(params=["csv", "parquet", "sqlite", "postgres", "mariadb", "spark"])
def read(request, tmp_path):
    source = request.param
    server = None if source in ("csv", "parquet") else request.getfixturevalue(source)

    def read(name, lines):
        path = tmp_path / f"{name}.{source}"
        (lines.to_csv if source == "csv" else lines.to_parquet)(path, index=False)
        if server is None:
            return read_sales(path, known=KNOWN, baskets=False)
        wanted = Request(baskets=False, known=KNOWN)
        if source == "spark":
            return read_spark("local[2]", str(path), wanted)
        lines.to_sql(name, server, index=False)
        return read_database(url_of(server), name, wanted)

    return read


def test_every_source_follows_the_rules_for_files(read):
    for name, (text, sold, doubted) in CASES.items():
        lines = pd.read_csv(io.StringIO(dedent(text)))
        reading = read(name, lines)
        found = reading.sales.catalogue[["units", "price"]].fillna(0)
        assert {code: (units, price) for code, units, price in found.itertuples()} == sold
        assert {doubt.value for doubt in reading.account.doubts} == doubted
        assert reading.account.read == len(lines)
