"""Private copies of the examples. Each example is built once a process, and never handed out."""

import threading
from pathlib import Path

from eoq_core.examples.fill import fill_example
from eoq_core.workspace import Home, Workspace

TITLES = {"published": "Published example", "demo": "Demo pharmacy"}

_building = {kind: threading.Lock() for kind in TITLES}
_originals: dict[tuple[Path, str], str] = {}


def private_copy(home: Home, kind: str) -> Workspace:
    """A temporary workspace that holds the "published" or "demo" example."""
    with _building[kind]:
        name = _originals.get((home.folder, kind))
        if name is None or not home.exists(name):
            maker = Home(home.folder, who="The example")
            with maker.filling(None, title=TITLES[kind], example=kind) as original:
                fill_example(original, kind)
            name = _originals[home.folder, kind] = original.name
    return home.copy(home.open(name), None)
