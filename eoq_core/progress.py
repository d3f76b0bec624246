"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done, from 0 to 1, and what is being done now."""


def silent(share: float, doing: str) -> None:
    """The progress reporter for callers that show none."""
