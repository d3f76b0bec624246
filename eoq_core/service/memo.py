"""Results kept for reuse, safely across the threads of many visitors."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """The most recently used results. Each is worked out once, however many ask at a time."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._guard = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._guard:
            entry = self._entries.setdefault(key, _Entry())
            self._entries.move_to_end(key)
            if len(self._entries) > self._capacity:
                self._entries.popitem(last=False)
        with entry.making:
            if not entry.made:
                entry.made.append(make())
        return entry.made[0]


class _Entry:
    def __init__(self) -> None:
        self.making = threading.Lock()
        self.made: list[Any] = []
