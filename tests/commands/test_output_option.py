import csv
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from eoq_core.cli import COMMANDS, eoq

PRODUCTS = "product,lead_time,demand,on_hand,order_quantity\n=1+1,3,20,-5,100\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("products.csv").write_text(PRODUCTS)


def plan(*options):
    return CliRunner().invoke(eoq, ["plan", "--products", "products.csv", *options])


def test_a_file_keeps_text_from_running_and_standard_output_stays_exact():
    (printed,) = csv.DictReader(plan().stdout.splitlines())
    assert printed["product"] == "=1+1"
    assert plan("-o", "list.csv").stdout == plan("-o", "list.XLSX").stdout == ""
    (written,) = csv.DictReader(Path("list.csv").read_text("utf-8-sig").splitlines())
    assert written == printed | {"product": "'=1+1"}
    sheet = pd.read_excel("list.XLSX", engine="calamine").iloc[0]
    assert (sheet["product"], sheet["order_now"]) == ("=1+1", float(printed["order_now"]))


@pytest.mark.parametrize("target", ["list.txt", "nowhere/list.csv", "./products.csv"])
def test_a_wrong_target_is_refused_and_nothing_is_written(target):
    result = plan("-o", target)
    assert (result.exit_code, Path(target).name in result.stderr) == (2, True)
    assert [path.read_text() for path in Path().glob("*.*")] == [PRODUCTS]


def test_every_command_that_prints_a_table_takes_it():
    tables = [[name] for name in COMMANDS if name not in ("app", "simulate", "workspace")]
    for command in [*tables, ["workspace", "list"]]:
        assert "-o, --output" in CliRunner().invoke(eoq, [*command, "--help"]).stdout, command
