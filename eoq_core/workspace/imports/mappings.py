"""Reading a file the way that an earlier one with the same headers was read."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from eoq_core.errors import InputError
from eoq_core.intake.account import Account
from eoq_core.intake.layout.survey import file_headers
from eoq_core.intake.options import File, Question, ReadOptions
from eoq_core.workspace.storage.records import Mapping, TableName
from eoq_core.workspace.storage.state import State

T = TypeVar("T")


def mapping_for(
    state: State, table: TableName, files: Sequence[File], given: ReadOptions
) -> Mapping:
    """What is remembered for these headers, which is nothing if they are new."""
    blank = Mapping(table=table, headers=_headers(files[0], given), options={})
    return state.find(Mapping, *blank.key) or blank


def table_for(state: State, headers: Sequence[str]) -> str | None:
    """The table that files with these headers were added to, if it was always the same."""
    tables = {each.table for each in state.every(Mapping) if each.headers == tuple(headers)}
    return tables.pop() if len(tables) == 1 else None


def overlaid(earlier: ReadOptions, given: ReadOptions) -> ReadOptions:
    return earlier.changed(**{name: value for name, value in given.to_dict().items() if value})


def answering(mapping: Mapping, options: ReadOptions, read: Callable[[ReadOptions], T]) -> T:
    """One day's export cannot show whether 03/04 is day first. The earlier exports did."""
    try:
        return read(options)
    except Question as question:
        known = mapping.formats.get(question.option)
        answers = [choice for choice in question.choices if choice.value == known]
        if not answers or getattr(options, question.option):
            raise
        return answering(mapping, question.answered(options, answers[0]), read)


def learned(mapping: Mapping, options: ReadOptions, account: Account) -> Mapping:
    # The sheet and the first day belong to one file, not to its layout.
    lasting = replace(options, sheet=None, start=None).to_dict()
    found = account.files[0].formats if account.files else {}
    return mapping.model_copy(
        update={
            "options": {name: value for name, value in lasting.items() if value},
            "formats": mapping.formats | found,
        }
    )


def _headers(file: File, given: ReadOptions) -> tuple[str, ...]:
    # A later file comes without corrections, so the headers are taken as it will show them.
    for options in (ReadOptions(sheet=given.sheet), given):
        with suppress(InputError):
            return tuple(file_headers(file, options))
    return ()
