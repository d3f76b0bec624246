"""A workspace's sales, reduced once for each set of files and kept on disk.

The reduction is only a cache. It is made again whenever it is missing or altered, so no change
has to point to it, and undoing an upload is like undoing anything else.
"""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pandas as pd

from eoq_core.intake.reduction import merge_lines
from eoq_core.progress import Progress, silent
from eoq_core.schema.periods import Period
from eoq_core.schema.sales import Baskets, Sales
from eoq_core.workspace.errors import saving
from eoq_core.workspace.storage import disposable
from eoq_core.workspace.storage.files import Files, digest_of, move, older_than, remove
from eoq_core.workspace.storage.records import AddedFile, Role
from eoq_core.workspace.storage.store import Store

# Raise this when the reduction's results change, so that stored ones are made again.
_REDUCTION = 2
_OF_BASKETS: tuple[Role, ...] = ("sizes", "holding", "pairs", "visits")
_CONTENTS = "basket_contents"
_INDEX = "index"


def cache_folder(store: Store) -> Path:
    return store.folder / "cache"


def version_of(added: Sequence[AddedFile]) -> str:
    """Equal only for the same content in the same order."""
    content = [
        _REDUCTION,
        *((file.table, sorted(file.files.items()), file.period) for file in added),
    ]
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]


def parts_of(sales: Sales) -> dict[Role, pd.DataFrame]:
    parts: dict[Role, pd.DataFrame] = {"totals": sales.totals, "catalogue": sales.catalogue}
    if sales.baskets is not None:
        parts |= {name: getattr(sales.baskets, name) for name in _OF_BASKETS}
    return parts


def reduced_sales(store: Store, added: Sequence[AddedFile], progress: Progress = silent) -> Sales:
    folder = cache_folder(store) / version_of(added)
    if (kept := _load(folder)) is not None:
        return kept
    files = Files(store)
    lines = [files.verified(file.files["lines"], file.name) for file in added if not file.period]
    others = [_from_source(files, file, file.period) for file in added if file.period]
    with saving():
        sales = merge_lines(lines, others=others, progress=progress).sales
    remove(folder)
    keep_reduced(store, added, sales)
    return sales


def keep_reduced(store: Store, added: Sequence[AddedFile], sales: Sales) -> None:
    draft = cache_folder(store) / f"{uuid.uuid4().hex}.part"
    with suppress(OSError):  # Without room for the cache, opening is only slower.
        draft.parent.mkdir(exist_ok=True)
        draft.mkdir()
        parts: dict[str, pd.DataFrame] = {str(name): part for name, part in parts_of(sales).items()}
        if sales.baskets is not None and sales.baskets.contents is not None:
            parts[_CONTENTS] = sales.baskets.contents
        for name, frame in parts.items():
            frame.to_parquet(draft / f"{name}.parquet")
        digests = {name: digest_of(draft / f"{name}.parquet") for name in parts}
        disposable.keep(draft / _INDEX, json.dumps([sales.period, digests]).encode())
        move(draft, draft.with_name(version_of(added)))
    remove(draft)


def tidy_reduced(store: Store, added: Sequence[AddedFile]) -> None:
    for folder in older_than(timedelta(hours=1), cache_folder(store)):
        if folder.name != version_of(added):
            remove(folder)


def _load(folder: Path) -> Sales | None:
    """Each file is checked whole, since Parquet's own checksums leave out its headers."""
    index = disposable.recall(folder / _INDEX)
    if index is None:
        return None
    period, digests = json.loads(index)
    try:
        paths = {name: folder / f"{name}.parquet" for name in digests}
        if any(digest_of(path) != digests[name] for name, path in paths.items()):
            return None
        parts = {name: pd.read_parquet(path) for name, path in paths.items()}
    except OSError:
        return None
    sales = _assembled(parts.__getitem__, period, "pairs" in parts)
    if sales.baskets is None or _CONTENTS not in parts:
        return sales
    return replace(sales, baskets=replace(sales.baskets, contents=parts[_CONTENTS]))


def _from_source(files: Files, file: AddedFile, period: Period) -> Sales:
    return _assembled(lambda name: files.read(file, name), period, "pairs" in file.files)


def _assembled(read: Callable[[Role], pd.DataFrame], period: Period, has_baskets: bool) -> Sales:
    baskets = Baskets(*map(read, _OF_BASKETS)) if has_baskets else None
    return Sales(read("totals"), read("catalogue"), period, baskets)
