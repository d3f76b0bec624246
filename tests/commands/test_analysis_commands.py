"""`eoq pairs`, `eoq factors` and `eoq suggest`."""

import io

import pandas as pd
import pytest
from click.testing import CliRunner

from eoq_core.cli import eoq

# Tea is out on the 3rd and 4th, when coffee sells 10 a day in place of 6.
SALES = """date,product,quantity
2025-03-01,Tea,10
2025-03-01,Coffee,5
2025-03-02,Tea,14
2025-03-02,Coffee,7
2025-03-03,Coffee,11
2025-03-04,Coffee,9
2025-03-05,Tea,12
2025-03-05,Coffee,6
"""
BASKETS = "Tea,Coffee\nTea,Milk,Bread\nTea\nCoffee,Milk\nBread\nTea,Coffee,Milk\nMilk\nTea,Bread\n"
FILES = {
    "sales": SALES,
    "baskets": BASKETS,
    "stock": "date,product,on_hand\n2025-03-03,Tea,0\n2025-03-04,Tea,0\n",
    "groups": "group,product\nHot,Tea\nHot,Coffee\n",
    "unknown": "group,product\nHot,Tea\nHot,Cofee\n",
    "lonely": "group,product\nHot,Tea\n",
    "named": "date,product,name\n2025-03-01,1,Green tea\n2025-03-01,2,Black tea\n"
    "2025-03-02,3,Brown bread\n2025-03-02,4,White bread\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text)


def run(line):
    result = CliRunner().invoke(eoq, line.split())
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout)), result.stderr


def test_factors_prints_every_ordered_pair():
    table, _ = run("factors sales.csv --groups groups.csv --stock stock.csv")
    assert list(table) == ["from", "to", "factor", "low", "high", "basis"]
    assert table[["from", "to", "basis"]].to_numpy().tolist() == [
        ["Tea", "Coffee", "measured over 2 stockout days"],
        ["Coffee", "Tea", "assumed"],
    ]
    assert table.at[0, "low"] < 4 / 12 < table.at[0, "high"]


def test_the_gap_method_gives_the_hand_calculation():
    table, _ = run("factors sales.csv --groups groups.csv --stock stock.csv --method gap")
    assert table.at[0, "factor"] == round((10 - 6) / 12, 4)


def test_factors_says_what_a_file_of_baskets_lacks():
    table, notes = run("factors baskets.csv --groups groups.csv --overall-share 0.3")
    assert table[["factor", "basis"]].to_numpy().tolist() == [[0.3, "assumed"]] * 2
    assert "no dates" in notes


def test_pairs_gives_support_confidence_and_lift():
    table, _ = run("pairs baskets.csv --groups groups.csv")
    assert list(table)[:6] == ["product_a", "product_b", "support", "lift", "dependent", "reason"]
    # Of 8 baskets, 5 hold tea, 3 coffee and 2 both.
    measures = table.loc[0, ["support", "confidence_ab", "confidence_ba", "lift"]].tolist()
    assert measures == pytest.approx([2 / 8, 2 / 5, 2 / 3, 16 / 15], abs=1e-4)
    assert table.at[0, "dependent"] == 1 and table.at[0, "reason"].startswith("unverified")


def test_pairs_without_baskets_leaves_their_measures_empty():
    table, _ = run("pairs sales.csv --groups groups.csv")
    assert table[["support", "lift"]].isna().all(axis=None) and table.at[0, "dependent"] == 1


def test_suggest_names_each_products_best_match():
    table, notes = run("suggest named.csv --top 1")
    assert list(table) == ["product", "suggestion", "score"]
    assert dict(zip(table["product"], table["suggestion"], strict=True)) == {1: 2, 2: 1, 3: 4, 4: 3}
    assert "names" in notes


@pytest.mark.parametrize("command", ["pairs", "factors"])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("sales.csv --groups unknown.csv", ["unknown.csv", "Cofee"]),
        ("sales.csv --groups lonely.csv", ["lonely.csv", "Hot"]),
        ("sales.csv", ["--groups"]),
    ],
)
def test_bad_input_exits_with_2_and_names_its_cause(command, arguments, words):
    result = CliRunner().invoke(eoq, [command, *arguments.split()])
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(word in result.stderr for word in words)


def test_groups_prints_proposals_that_other_commands_read_back(tmp_path):
    others = "".join(f"2025-03-02,{letter},{letter * 5}\n" for letter in "klmnopqrst")
    creams = "2025-03-01,007,Oat hand cream\n2025-03-01,008,Shea hand cream\n"
    (tmp_path / "range.csv").write_text(f"date,product,name\n{creams}{others}")
    printed = CliRunner().invoke(eoq, ["groups", "range.csv"]).stdout
    assert [line.rpartition(",")[0] for line in printed.splitlines()] == [
        "group,product,name",
        "Hand cream,007,Oat hand cream",
        "Hand cream,008,Shea hand cream",
    ]
    (tmp_path / "proposed.csv").write_text(printed)
    assert run("pairs range.csv --groups proposed.csv")[0]["group"].tolist() == ["Hand cream"]


def test_groups_says_so_when_it_has_nothing_to_propose():
    table, notes = run("groups sales.csv")
    assert table.empty and list(table) == ["group", "product", "name", "confidence"]
    assert "no likely group" in notes
