import csv
import io
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd

from eoq_core.output.exports.spreadsheets import (
    csv_bytes,
    exact_bytes,
    exact_extension,
    workbook_bytes,
)

NAMES = ["=1+1", "{=1+1}", "<b>x</b>", "<r>a&b</r>", "$5 *deal*", "NA", "007", "o'brien\"", "@a"]


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def test_excel_keeps_text_as_text():
    content = workbook_bytes({"Orders": pd.DataFrame({"=product": NAMES})})
    cells = [row[0] for row in openpyxl.load_workbook(io.BytesIO(content))["Orders"]]
    assert [cell.value for cell in cells] == ["=product", *NAMES]
    assert {cell.data_type for cell in cells} == {"s"}


def test_excel_has_real_numbers_dates_and_blanks():
    frame = pd.DataFrame({"units": [5.1, np.nan], "due": pd.to_datetime([None, "2025-03-04"])})
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"Orders": frame}))).active
    assert list(sheet.values)[1:] == [(5.1, None), (None, datetime(2025, 3, 4))]


def test_sheet_names_are_made_legal_and_distinct():
    sheets = dict.fromkeys(["a/b", "A?B", "x" * 40], pd.DataFrame({"units": []}))
    names = openpyxl.load_workbook(io.BytesIO(workbook_bytes(sheets))).sheetnames
    assert names == ["a b", "A B 2", "x" * 31]


def test_csv_guards_formulas_but_not_numbers():
    frame = pd.DataFrame({"product": ["=1+1", " @a", "-5", "Müsli"], "units": [-1, 0.1 * 51, 2, 3]})
    assert rows_of(csv_bytes(frame))[1:] == [
        ["'=1+1", "-1"],
        ["' @a", "5.1"],
        ["-5", "2"],
        ["Müsli", "3"],
    ]


def test_csv_for_import_keeps_codes_exact():
    assert exact_extension(["A1", "-5"], ["North"]) == "csv"
    assert exact_bytes(pd.DataFrame({"code": ["Müsli"]}), "csv") == "code\r\nMüsli\r\n".encode()


def test_a_file_for_import_is_a_workbook_if_a_code_looks_like_a_formula():
    content = exact_bytes(pd.DataFrame({"code": ["=1+1"]}), exact_extension(["A1"], ["=1+1"]))
    cell = openpyxl.load_workbook(io.BytesIO(content)).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_an_empty_table_keeps_its_header():
    assert rows_of(csv_bytes(pd.DataFrame(columns=["product", "units"]))) == [["product", "units"]]
