"""Any input as a key, which is equal only for equal content."""

import hashlib
import weakref
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

# Hashing a chain's stock table takes a second, so each table is hashed once while it lives.
_of_tables: dict[int, bytes] = {}


def fingerprint(value: Any) -> Hashable:
    """What is already hashable stands for itself. Tables must not be changed in place."""
    if isinstance(value, pd.DataFrame):
        return _table_fingerprint(value)
    if isinstance(value, Mapping):
        return tuple((key, fingerprint(each)) for key, each in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(fingerprint, value))
    if isinstance(value, set):
        return frozenset(value)
    return value


def _table_fingerprint(table: pd.DataFrame) -> bytes:
    if id(table) not in _of_tables:
        rows = pd.util.hash_pandas_object(table, index=False).to_numpy()
        digest = hashlib.sha256(repr(list(table.columns)).encode())
        digest.update(rows.tobytes())
        _of_tables[id(table)] = digest.digest()
        weakref.finalize(table, _of_tables.pop, id(table), None)
    return _of_tables[id(table)]
