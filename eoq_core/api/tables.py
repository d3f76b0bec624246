"""One table as it was understood, to check a file before planning on it."""

from eoq_core import clock
from eoq_core.api.sales import Answer, Table, describe, files_of
from eoq_core.api.stored import open_workspace
from eoq_core.errors import InputError
from eoq_core.intake import read
from eoq_core.intake.known import Known
from eoq_core.intake.options import ReadOptions
from eoq_core.intake.reduction.as_of import dated


def read_table(
    table: str,
    files: Table,
    *,
    workspace: str | None = None,
    options: ReadOptions | None = None,
) -> Answer:
    """The files as stock, products, orders or another table, under its own column names.

    Of orders, only the open quantities are left. A workspace gives the products and pack sizes to
    match against, and is not changed.
    """
    if not (listed := files_of(table, files)):
        raise InputError(f"Name a {table} file.")
    known = Known(today=clock.today())
    if workspace is not None:
        from eoq_core.workspace.imports.receiving import known_in

        known = known_in(open_workspace(workspace))
    own = (options or ReadOptions()).for_table(table, main=True)
    reading = read.read_table(table, listed, own, known=known)
    frame = dated(reading.frame, clock.today()) if table == "stock" else reading.frame
    return Answer(frame, describe(reading.account))
