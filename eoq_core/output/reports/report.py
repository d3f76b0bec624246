"""A scenario's report as a file: HTML to read and print, or Excel to work with."""

import os
from pathlib import Path

from eoq_core.errors import InputError
from eoq_core.output.reports.html import html_report
from eoq_core.output.reports.workbook import workbook_report
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Scenario

_MAKERS = {".html": html_report, ".htm": html_report, ".xlsx": workbook_report}


def write_report(scenario: Scenario, path: str | Path) -> None:
    """Write F.html or F.xlsx. A file that is there already is replaced only by a whole one."""
    path = Path(path)
    make = _MAKERS.get(path.suffix.lower())
    if make is None:
        raise InputError(f"{path}: a report is HTML or Excel. End its name in .html or .xlsx.")
    if os.access(path, os.F_OK) and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Name another file.")
    draft = path.with_name(f".report-{os.getpid()}.part")
    try:
        file = draft.open("wb")
    except OSError as error:
        raise _unwritable(path, error) from None
    try:
        with file:
            file.write(make(Comparison(scenario)))
        draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        draft.unlink(missing_ok=True)


def _unwritable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return InputError(f"{path}: there is no folder {path.parent}. Make it, or name another.")
    return InputError(
        f"{path} could not be written: {error.strerror}. "
        "Close it if it is open, or name another file or folder."
    )
