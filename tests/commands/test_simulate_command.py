import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from eoq_core.cli import eoq
from eoq_core.workspace import Home
from tests.simulation.cases import PUBLISHED, PUBLISHED_FILE

TEXT = PUBLISHED_FILE.read_text()


def run(*arguments):
    return CliRunner().invoke(eoq, ["simulate", *map(str, arguments)])


def test_the_published_example_is_printed_with_the_agreed_keys():
    policies = json.loads(run(PUBLISHED_FILE).stdout)["policies"]
    assert list(policies) == ["normal", "default", "adjusted", "lookahead"]
    level = [100, 80, 60, 40, 20, 100, 70, 40, 10, -10, 100, 80, 60]
    expected = {"level": level, "order_periods": [2, 7, 12], "sold": 260, "revenue": 20800}
    assert policies["default"]["products"]["P1"].items() >= (expected | {"penalty": 400}).items()


def test_a_saved_scenario_gives_the_same_as_its_file():
    Home().create("shop").save_scenario("Paper", PUBLISHED)
    saved = json.loads(run("Paper", "--workspace", "shop").stdout)
    assert saved == json.loads(run(PUBLISHED_FILE).stdout)


def test_a_file_is_simulated_without_the_slow_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "eoq_core", "simulate", PUBLISHED_FILE]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numpy" in imported
    assert not imported & {"pandas", "scipy", "duckdb", "plotly", "streamlit"}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"lead_time": 3', '"lead_time": -3', ["P1", "lead_time", "0 or more"]),
        ('"demand": 20', '"demand": NaN', ["P1", "demand", "a number"]),
        ('"from": "P2"', '"from": "P9"', ["P9", "not one of the products"]),
        ('"periods": 12', '"periods": 1e9', ["periods", "at most 3,650"]),
        ('"periods": 12', '"periods": 3000, "runs": 10000', ["runs", "at most 3,330"]),
        ('"periods": 12,', '"periods": 12', ["line 6", "commas"]),
    ],
)
def test_bad_input_gets_one_message_that_names_the_file(tmp_path, old, new, words):
    (tmp_path / "bad.json").write_text(TEXT.replace(old, new))
    result = run(tmp_path / "bad.json")
    assert (result.exit_code, result.stdout) == (2, "")
    (message,) = result.stderr.splitlines()
    assert all(word in message for word in ["bad.json", *words]), message
