"""The countries whose public holidays are known."""

import re
from functools import cache


@cache
def country_names() -> dict[str, str]:
    """By two-letter code, in the order of the names."""
    from holidays.registry import COUNTRIES  # Slow to import, and most commands do not need it.

    names = {
        code: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) for name, code, *_ in COUNTRIES.values()
    }
    return dict(sorted(names.items(), key=lambda country: country[1]))
