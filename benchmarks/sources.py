"""One simulated chain, reduced in DuckDB, PostgreSQL and a local Spark: times, and equal results.

PostgreSQL is the throwaway server that `source .ci/services` names in EOQ_TEST_DATABASE.
"""

import argparse
import importlib.util
import os
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.chain import Chain
from eoq_core.intake.read import SalesReading, read_sales
from eoq_core.intake.sources import SourceReading, read_database, read_spark
from eoq_core.schema.sales import Sales

_COLUMNS = "date date, basket bigint, customer bigint, product text, quantity int, price numeric"


@contextmanager
def _loaded(url: str, lines: Path) -> Iterator[str]:
    """The name of a table that holds the lines for a while."""
    import psycopg

    table = f"chain_{uuid.uuid4().hex}"
    with psycopg.connect(url.replace("+psycopg", ""), autocommit=True) as connection:
        connection.execute(f"CREATE TABLE {table} ({_COLUMNS})")
        try:
            with connection.cursor().copy(f"COPY {table} FROM STDIN (FORMAT csv, HEADER)") as copy:
                copy.write(lines.read_bytes())
            connection.execute(f"ANALYZE {table}")
            yield table
        finally:
            connection.execute(f"DROP TABLE {table}")


def _measure(
    where: str, read: Callable[[], SalesReading | SourceReading], expected: Sales | None = None
) -> Sales:
    start = time.perf_counter()
    sales = read().sales
    seconds = time.perf_counter() - start
    expected = expected or sales
    assert sales.baskets and expected.baskets
    totals = sales.totals.equals(expected.totals)
    pairs = sales.baskets.pairs.equals(expected.baskets.pairs)
    print(
        f"| {where} | {seconds:.1f} s | {len(sales.totals):,}, {'equal' if totals else 'DIFFER'} "
        f"| {len(sales.baskets.pairs):,}, {'equal' if pairs else 'DIFFER'} |",
        flush=True,
    )
    return sales


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=1_000_000)
    chain = Chain(parser.parse_args(arguments).lines, prices=True)
    print(f"| {chain.lines:,} lines in | Time | Totals | Pairs |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        parquet, csv = Path(folder, "sales.parquet"), Path(folder, "sales.csv")
        chain.write(parquet)
        expected = _measure("Parquet, by DuckDB", lambda: read_sales(parquet))
        if url := os.environ.get("EOQ_TEST_DATABASE"):
            chain.write(csv)
            with _loaded(url, csv) as table:
                _measure("PostgreSQL", lambda: read_database(url, table), expected)
        else:
            print("| PostgreSQL | not measured: needs EOQ_TEST_DATABASE | | |")
        if importlib.util.find_spec("pyspark"):
            _measure(
                "Spark, with its start", lambda: read_spark("local[*]", str(parquet)), expected
            )
        else:
            print("| Spark | not measured: needs pyspark | | |")


if __name__ == "__main__":
    main()
