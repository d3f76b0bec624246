"""Several names in one message."""

from collections import Counter
from collections.abc import Mapping, Sequence

_MOST_LISTED = 4


def listing(items: Sequence[str]) -> str:
    """A, B and C; a long list ends in "3 more"."""
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def told_apart(names: Mapping[str, str]) -> dict[str, str]:
    """By code: each product's name, with its code where two share a name."""
    times = Counter(names.values())
    return {code: name if times[name] == 1 else f"{name} ({code})" for code, name in names.items()}
