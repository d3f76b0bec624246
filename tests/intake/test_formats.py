import csv
import io
from collections import Counter
from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eoq_core.errors import InputError
from eoq_core.intake.options import Question
from eoq_core.intake.parsing.dates import DateHints, read_dates
from eoq_core.intake.parsing.numbers import Numbers
from tests.intake.files import CLEAN, SOLD, notes, read, sold


def days(*texts, **hints):
    moments = read_dates(pd.Series(texts, dtype="str"), DateHints(**hints)).moments
    return moments.dt.strftime("%Y-%m-%d").fillna("").tolist()


@pytest.mark.parametrize(
    "text",
    [
        *("2024-01-15", "2024/1/15", "15/01/2024", "1/15/24", "15.1.24", "15. 1. 2024"),
        *("20240115", "15012024", "20240115.0", "20240115235959", "20240115T2359"),
        *("45306", "45306.99", "45306,5", "1705320000", "1705320000000"),
        *("15 Jan 2024", "15-JAN-24", "January 15th, 2024", "Mon Jan 15 23:10:00 UTC 2024"),
        *(
            "Montag, 15. Januar 2024",
            "15 janv. 2024",
            "lunes, 15 de enero de 2024",
            "2024年1月15日",
        ),
        *("2024-01-15T23:59:59.123-08:00", "2024-01-15 00:10:00 +0530", "2024-01-15T00:00:00Z"),
        *(
            "1/15/2024 12:05 AM",
            "Jan 15, 2024 11:59:00 PM PST",
            "15.01.2024 10.30",
            "10:30 15/01/2024",
        ),
        *("15/01/2024 10h30", "2024-01-15 24:00", "15JAN2024:10:30:00", "1/15/2024 9 AM"),
        *("2024-W03", "2024W03", "2024-W03-1", "KW 03/2024", "Week 3 2024"),
        *("2024-01-15 - 2024-01-21", "2024-01-15/2024-01-21"),
    ],
)
def test_spellings_of_the_fifteenth_of_january(text):
    assert days(text) == ["2024-01-15"]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["2020-W53", "2021-W01"], ["2020-12-28", "2021-01-04"]),
        (["2024-01", "2024-02"], ["2024-01-01", "2024-02-01"]),
        (["202401", "202413"], ["2024-01-01", "2024-03-25"]),
        (["Dec-23", "Jan-24"], ["2023-12-01", "2024-01-01"]),
        (["01.02.2024", "03.02.2024"], ["2024-02-01", "2024-02-03"]),
        (["01-02-2024", "1/13/2024"], ["2024-01-02", "2024-01-13"]),
        (["2024-02-30", "1900-01-01", "soon", "7", "2024-02-29"], ["", "", "", "", "2024-02-29"]),
    ],
)
def test_the_whole_column_settles_a_spelling(texts, expected):
    assert days(*texts) == expected


@pytest.mark.parametrize(
    "texts",
    [["01/02/2024", "03/02/2024"], ["13/01/2024", "01/14/2024"], ["24-01-15", "24-01-16"]],
)
def test_an_open_date_order_is_asked_with_its_flag(texts):
    with pytest.raises(Question, match="--date-order dmy"):
        days(*texts)


def test_the_last_of_many_rows_can_settle_the_formats():
    text = "date;product;quantity\n" + "01/02/2024;Tea;1.000\n" * 3000 + "01/13/2024;Tea;0,5\n"
    assert sold(read(text)) == {("2024-01-02", "Tea"): 3_000_000, ("2024-01-13", "Tea"): 0.5}


@pytest.mark.parametrize(
    ("late", "added"),
    [
        ("", {}),
        ("13/02/24,Jam,1", {("2024-02-13", "Jam"): 1}),
        ('2024-02-13,Jam,"1,200"', {("2024-02-13", "Jam"): 1200}),
        ("2024-02-13T23:30:00-08:00,Jam,1", {("2024-02-13", "Jam"): 1}),
        ("2024-02-13,Jam,nan", {}),
    ],
)
def test_a_large_file_that_starts_plainly_may_still_change_its_spelling(monkeypatch, late, added):
    monkeypatch.setattr("eoq_core.intake.formats.delimited._TYPED_FROM", 0)
    monkeypatch.setattr("eoq_core.intake.formats.delimited.HEAD_ROWS", 4)
    assert sold(read(CLEAN + late, date_order="dmy")) == SOLD | added


def test_one_export_settles_the_date_order_of_its_like():
    reading = read("date,product\n01/02/2024,Tea\n", "date,product\n13/02/2024,Tea\n")
    assert list(sold(reading)) == [("2024-02-01", "Tea"), ("2024-02-13", "Tea")]


def test_universal_time_moves_to_the_shops_zone_only_when_told():
    text = "date,product\n2024-01-16T02:00:00Z,Tea\n"
    assert "--time-zone" in notes(read(text))
    assert sold(read(text, time_zone="America/Chicago")) == {("2024-01-15", "Tea"): 1}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, 1234.5) for text in ("1,234.5", "1.234,5", "1\xa0234,5", "1'234.50", "1.2345E3")],
        *[(text, 8) for text in ("$8.00", "8,00 €", "EUR 8", "8 pcs", "８", "+8", "8,-", "R$ 8")],
        *[(text, -9) for text in ("-$9.00", "$-9", "($9.00)", "$(9)", "9-", "−9", "9,00- €")],
        ("1,23,456.5", 123456.5),
    ],
)
def test_spellings_of_numbers(text, value):
    assert Numbers(pd.Series([text])).values(".").tolist() == [value]


def test_what_is_no_number_is_not_made_into_one():
    texts = ["about 5", "1-2", "1 2", "1.2.3", "inf", "1e999", "#REF!", "2024-01-15", "", "5k", "٣"]
    assert Numbers(pd.Series(texts)).values(".").isna().all()


def test_an_open_decimal_mark_is_asked_with_its_flag():
    text = "date;product;quantity\n2024-01-15;Tea;1.234\n"
    with pytest.raises(Question, match="--decimal"):
        read(text)
    assert sold(read(text, decimal=",")) == {("2024-01-15", "Tea"): 1234}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *[("Crème brûlée 5 €", page) for page in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")],
        *[("Müsli süß", page) for page in ("cp850", "mac_roman", "latin-1")],
        ("Żółty ser łagodny", "cp1250"),
        ("Молоко пастеризованное свежее", "cp1251"),
        ("おいしい牛乳とコーヒー", "cp932"),
    ],
)
def test_encodings(name, encoding):
    assert sold(read(f"date,product\n2024-01-15,{name}\n".encode(encoding))) == {
        ("2024-01-15", name): 1
    }


def test_an_encoding_that_a_few_names_cannot_show_is_asked_with_previews():
    content = "date,product\n2024-01-15,可口可乐\n".encode("gbk")
    with pytest.raises(Question, match=r"--encoding gb18030 \(Chinese, simplified: 可口可乐"):
        read(content)
    assert sold(read(content, encoding="gb18030")) == {("2024-01-15", "可口可乐"): 1}


def test_utf8_survives_a_stray_byte_and_another_files_encoding():
    content = "date,product\n2024-01-15,Crème brûlée".encode()
    assert sold(read(content, encoding="cp1252")) == {("2024-01-15", "Crème brûlée"): 1}
    assert sold(read(content + b" \xe0 3")) == {("2024-01-15", "Crème brûlée à 3"): 1}


def test_another_column_can_settle_the_formats():
    text = "date;shipped;product;quantity;tax\n01/02/2024;13/02/2024;Tea;1.200;0,19\n"
    assert sold(read(text)) == {("2024-02-01", "Tea"): 1200}


def test_codes_stay_text():
    codes = [
        "007",
        "7",
        "900000004019159011",
        "900000004019159012",
        "NA",
        "null",
        "=1+1",
        '5" nail',
    ]
    text = "date,product\n" + "".join(f"2024-01-15,{code}\n" for code in codes)
    assert sold(read(text)) == {("2024-01-15", code): 1 for code in codes}


def test_case_and_outer_spaces_make_one_product_with_a_note():
    reading = read("date,product\n2024-01-15,Tea\n2024-01-15,Tea\n2024-01-15, TEA\xa0\n")
    assert sold(reading) == {("2024-01-15", "Tea"): 3}
    assert "case or outer spaces" in notes(reading)


def test_a_report_is_read_past_its_furniture_and_accounted_for():
    reading = read(
        """
        Sales report;;
        Store:;Main street

        Datum;Artikel;Menge
        15.01.2024;Tea;2

        Datum;Artikel;Menge
        16.01.2024;Milk;1.200
        16.01.2024;Tea;0,5
        31.02.2024;Tea;1
        16.01.2024;Tea;some
        16.01.2024;;1
        16.01.2024;Tea; green;1
        Summe;;1.202,5
        Page 1 of 1
        """
    )
    assert sold(reading) == SOLD
    assert reading.account.rows[["row", "reason"]].to_numpy().tolist() == [
        [6, "blank row"],
        [7, "repeated header"],
        [10, "unreadable date"],
        [11, "unreadable quantity"],
        [12, "no product"],
        [13, "more cells than the header"],
        [14, "total row"],
        [15, "heading or remark"],
    ]
    assert 'column "Menge", row 11: unreadable quantity ("some")' in notes(reading)


def test_dated_totals_are_set_aside_but_a_product_named_total_is_not():
    assert sold(read(CLEAN + "2024-01-15,Total,2\n2024-01-16,Total,1200.5\n")) == SOLD
    assert sold(read(CLEAN + "2024-01-15,Total,3\n")) == SOLD | {("2024-01-15", "Total"): 3}


@pytest.mark.parametrize("later", ["", '2024-01-18,"Jam",1\n'])
def test_a_quote_left_open_is_refused_before_it_swallows_rows(later):
    with pytest.raises(InputError, match="row 5: a quotation mark"):
        read(CLEAN + '2024-01-17,"Big tea,1\n2024-01-17,Tea,1\n' + later)


def test_a_column_of_mostly_bad_cells_is_refused():
    with pytest.raises(InputError, match=r'"date", row 2: unreadable date \("soon"\)'):
        read("date,product\nsoon,Tea\nlater,Tea\n2024-01-15,Tea\n")


NAMES = ["Tea", "007", "NA", "Café, noir", 'The "best"', "a;b", "x|y", "900000004019159011"]
LINES = st.lists(
    st.tuples(
        st.dates(date(2023, 1, 1), date(2023, 2, 20)),
        st.sampled_from(NAMES),
        st.integers(1, 20_000).map(lambda quarters: quarters / 4),
    ),
    max_size=8,
)
DIALECTS = st.fixed_dictionaries(
    {
        "header": st.sampled_from(
            [
                ("date", "product", "quantity"),
                ("Datum", "Artikel", "Menge"),
                ("Fecha", "SKU", "Qté"),
            ]
        ),
        "order": st.permutations(range(3)),
        "date": st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y 23:59", "%d %b %Y", "%Y%m%d"]),
        "marks": st.sampled_from([("", "."), (",", "."), (".", ","), ("\xa0", ","), ("'", ".")]),
        "separator": st.sampled_from(",;\t|"),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "above": st.sampled_from([[], [["Sales by day"], []]]),
        "below": st.sampled_from([[], [[], ["Total", "", ""]]]),
    }
)


@given(LINES, DIALECTS)
def test_random_tables_in_random_dialects_read_back(lines, dialect):
    # Two neighbouring days past the twelfth settle the date order and the period.
    lines = [*lines, (date(2023, 1, 20), "Tea", 1.0), (date(2023, 1, 21), "Tea", 1.0)]
    marks = str.maketrans(dict(zip(",.", dialect["marks"], strict=True)))
    rows = [
        (day.strftime(dialect["date"]), name, f"{n:,.2f}".translate(marks))
        for day, name, n in lines
    ]
    rows = [[row[index] for index in dialect["order"]] for row in [dialect["header"], *rows]]
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=dialect["separator"],
        quoting=dialect["quoting"],
        lineterminator=dialect["line_end"],
    ).writerows([*dialect["above"], *rows, *dialect["below"]])
    expected = Counter()
    for day, name, units in lines:
        expected[day.isoformat(), name] += units
    assert sold(read(text.getvalue().encode(dialect["encoding"]))) == expected


@pytest.mark.parametrize("name", ['"Pin | brass, boxed"', "Pin | brass", "Pin; brass"])
def test_a_mark_in_every_name_is_not_the_separator(name):
    reading = read("date,product,quantity\n" + f"2024-01-15,{name},1\n" * 20)
    assert sold(reading) == {("2024-01-15", name.strip('"')): 20}
