"""What every answer of the API begins and ends with."""

import pandas as pd

from eoq_core.api.loading import Data
from eoq_core.api.sales import Answer
from eoq_core.errors import InputError
from eoq_core.service.inputs import Inputs


def inputs_having(data: Data, *tables: str) -> Inputs:
    for table in tables:
        held = getattr(data._inputs, table)
        if held is None or (table == "groups" and not held):
            raise InputError(
                f"There are no {table} to work on. Name a file that has some, or add them to the "
                f"workspace with `eoq workspace add NAME --{table} FILE`."
            )
    return data._inputs


def answer_with(data: Data, table: pd.DataFrame, notes: list[str]) -> Answer:
    return Answer(table.reset_index(drop=True), [*data.notes, *dict.fromkeys(filter(None, notes))])
