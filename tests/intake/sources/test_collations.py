"""Two codes are never taken for one, whatever the database thinks of them."""

import pytest
import sqlalchemy as sa

from eoq_core.errors import InputError
from eoq_core.intake.sources import read_database, sql_engine
from tests.intake.sources.tables import check_lookalikes, lookalike_table

LOOSE = {"sqlite": "NOCASE", "postgresql": "loose", "mysql": "utf8mb4_general_ci"}


def stored(database, collation, table):
    text = dict.fromkeys(["product", "basket", "location"], sa.String(20, collation))
    table.to_sql("sales", database, index=False, dtype=text)
    return database.url.render_as_string(hide_password=False)


def test_codes_stay_apart_in_columns_that_overlook_case_and_accents(database):
    if database.name == "postgresql":
        with database.begin() as connection:
            connection.exec_driver_sql(
                "CREATE COLLATION loose "
                "(provider = icu, locale = 'und-u-ks-level1', deterministic = false)"
            )
    url = stored(database, LOOSE[database.name], lookalike_table())
    check_lookalikes(read_database(url, "sales"))


@pytest.mark.parametrize("scheme", ["mysql", "mariadb"])
def test_an_old_latin_1_table_is_read_by_either_name_of_the_server(mariadb, scheme):
    url = stored(mariadb, "latin1_swedish_ci", lookalike_table().head(3))
    reading = read_database(url.replace("mysql+pymysql", scheme), "sales")
    assert reading.sales.catalogue["units"].to_dict() == {"Cafe": 5, "Café": 2}


@pytest.fixture
def unknown_make(sqlite, monkeypatch):
    monkeypatch.delitem(sql_engine._EXACT_COLLATIONS, "sqlite")
    return sqlite


@pytest.mark.parametrize("collation", ["NOCASE", "RTRIM"])
def test_a_database_of_another_make_is_refused_if_it_merges_codes(unknown_make, collation):
    with pytest.raises(InputError, match=r'column "product".* binary collation'):
        read_database(stored(unknown_make, collation, lookalike_table()), "sales")


def test_a_database_of_another_make_is_read_if_it_does_not(unknown_make):
    check_lookalikes(read_database(stored(unknown_make, "BINARY", lookalike_table()), "sales"))
