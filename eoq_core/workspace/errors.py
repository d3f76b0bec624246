"""What can go wrong with stored state. Each is shown to the user as it is."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from eoq_core.errors import InputError

_WINDOWS_IN_USE = (5, 32)  # Access denied, and sharing violation.


class Conflict(InputError):
    """Someone else changed the same thing after this view of it was taken."""


class Missing(InputError):
    """There is no such workspace, or there no longer is."""


class Damaged(InputError):
    def __init__(self, title: str, cause: str) -> None:
        super().__init__(
            f"The workspace '{title}' is damaged: {cause}. Restore it from an export or a "
            "backup. Other workspaces are not affected."
        )


class TooNew(InputError):
    def __init__(self, subject: str, found: int, known: int) -> None:
        super().__init__(
            f"{subject} was written by a newer version of this program (format {found}; this "
            f"version reads up to format {known}). Update the program to open it."
        )


class NotSaved(InputError):
    def __init__(
        self, cause: str, fix: str = "Free some disk space or make the folder writable"
    ) -> None:
        super().__init__(f"Could not save: {cause}. Nothing was changed. {fix}, then try again.")


@contextmanager
def saving() -> Iterator[None]:
    """Turn the system's refusal to write into a message."""
    try:
        yield
    except duckdb.IOException as error:
        raise NotSaved("the disk is full, or failing") from error
    except OSError as error:
        if is_held_open(error):
            fix = "Close it there, or let that program finish"
            raise NotSaved("a file is in use by another program, or protected", fix) from error
        cause = error.strerror or str(error)
        raise NotSaved(cause[:1].lower() + cause[1:]) from error


def is_held_open(error: OSError) -> bool:
    """Windows moves no file that is open, nor its folder."""
    return getattr(error, "winerror", None) in _WINDOWS_IN_USE
