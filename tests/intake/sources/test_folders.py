import pandas as pd
import pytest

from eoq_core.intake.read import read_sales
from tests.intake.reduction.lines import by_day


@pytest.mark.parametrize("name", ["part-0000{}-a1.snappy.parquet", "sales_{}.parquet"])
def test_equal_lines_in_two_pieces_of_a_table_are_two_sales(tmp_path, name):
    for number in range(3):
        lines = pd.DataFrame({"date": ["2026-03-01", "2026-03-02"], "product": "tea"})
        lines.assign(quantity=[1, number]).to_parquet(tmp_path / name.format(number))
    (tmp_path / "_SUCCESS").touch()
    assert by_day(read_sales(tmp_path).sales) == {1: 3, 2: 3}


def test_partitions_are_columns_and_a_return_finds_its_sale_in_another(tmp_path):
    lines = pd.DataFrame(
        {
            "date": ["2026-03-01", "2026-03-01", "2026-03-01", "2026-03-02"],
            "location": ["007", "Main St/2", None, "007"],
            "product": "tea",
            "quantity": [1, 2, 3, -1],
        }
    )
    lines.to_parquet(tmp_path / "sales", partition_cols=["date", "location"])
    totals = read_sales(tmp_path / "sales").sales.totals
    assert totals[["location", "quantity"]].to_numpy().tolist() == [["", 3], ["Main St/2", 2]]
