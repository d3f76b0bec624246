"""Small files for the intake tests, and what was read from them."""

import io
from datetime import date
from textwrap import dedent

import xlsxwriter

from eoq_core.intake.known import Known
from eoq_core.intake.options import ReadOptions, Upload
from eoq_core.intake.read import read_sales, read_table

KNOWN = Known(today=date(2026, 12, 24))
CLEAN = "date,product,quantity\n2024-01-15,Tea,2\n2024-01-16,Milk,1200\n2024-01-16,Tea,0.5\n"
SOLD = {("2024-01-15", "Tea"): 2, ("2024-01-16", "Milk"): 1200, ("2024-01-16", "Tea"): 0.5}


def upload(content, name="file.csv"):
    if isinstance(content, str):
        content = dedent(content).lstrip("\n").encode()
    return content if isinstance(content, Upload) else Upload(name, content)


def read(*contents, known=KNOWN, **options):
    files = [upload(each) for each in contents]
    reading = read_sales(files, ReadOptions(**options), known=known, baskets=False)
    account = reading.account
    assert len(account.rows) == account.read - account.used
    return reading


def sold(reading):
    """Units by day and product."""
    totals = reading.sales.totals
    units = totals.groupby([totals["date"].dt.strftime("%Y-%m-%d"), "product"])["quantity"].sum()
    return units[units != 0].to_dict()


def table(name, content, known=KNOWN, **options):
    return read_table(name, upload(content), ReadOptions(**options), known=known)


def records(reading, *columns):
    return reading.frame[list(columns)].to_numpy().tolist()


def notes(reading):
    return "\n".join(reading.account.notes)


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return Upload("book.xlsx", content.getvalue())
