import io

import pytest
import xlsxwriter

from eoq_core.errors import InputError
from eoq_core.intake.formats.choosing import open_grids
from eoq_core.intake.formats.containers import unpack
from eoq_core.intake.options import ReadOptions, Upload
from eoq_core.intake.scratch import open_scratch
from tests.intake.files import notes, read, records, sold, table, workbook


def with_cells(cells):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["date", "product", "quantity"])
        sheet.write_row("A2", ["2024-01-15", "Tea", 2])
        for (row, column), value in cells.items():
            sheet.write(row, column, value)
    return Upload("book.xlsx", content.getvalue())


def test_work_follows_the_filled_cells_and_rows_keep_their_numbers():
    book = with_cells({(1_048_575, 16_383): "x", (899_999, 1): "Jam", (899_999, 2): 1})
    with open_scratch() as scratch:
        (grid,) = open_grids(unpack(book, scratch)[0], scratch, ReadOptions())
    assert grid.cells.size < 50
    reading = read(book)
    assert sold(reading) == {("2024-01-15", "Tea"): 2}
    assert "row 900,000: no date" in notes(reading)


def test_cells_scattered_everywhere_are_refused():
    with pytest.raises(InputError, match="scattered"):
        read(with_cells({(step * 500, step * 8): 1 for step in range(1, 2000)}))


def test_a_calculation_beside_the_table_does_not_hide_its_header():
    rows = [
        ["", "", "", "", "Questions", "Answers"],
        ["Item No.", "Quantity", "Arrival Date", "", "Smallest", 5],
        ["Tea", 5, "2027-01-10", "", "Largest", 9],
        ["Jam", 9, "2027-01-11"],
    ]
    assert records(table("orders", workbook(Orders=rows)), "quantity") == [[5], [9]]
