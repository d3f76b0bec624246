"""Private copies of the examples. Each example is built once a process, and never handed out."""

import threading

from eoq_core.examples.fill import fill_example
from eoq_core.service.results import Results
from eoq_core.workspace import Home, Workspace
from eoq_core.workspace.errors import Missing

TITLES = {"demo": "Demo pharmacy", "published": "Published example"}

_building = {kind: threading.Lock() for kind in TITLES}
_originals: dict[str, Workspace] = {}


def private_copy(home: Home, kind: str) -> Workspace:
    """A temporary workspace that holds the "published" or "demo" example."""
    return home.copy(_original(home, kind), None)


def prepare_examples(home: Home, *, thoroughly: bool) -> None:
    """Work out what the examples open with, and `thoroughly` every group and the order list.

    Copies share results with their original until they are edited, so nobody waits for these.
    """
    for kind in TITLES:
        original = _original(home, kind)
        _simulate(original, next(iter(original.groups)))
    for kind in TITLES if thoroughly else ():
        original = _original(home, kind)
        Results.of(original).plans.plan()
        for group in original.groups:
            _simulate(original, group)


def _simulate(workspace: Workspace, group: str) -> None:
    results, products = Results.of(workspace), workspace.groups[group]
    what_if = results.what_ifs.what_if(products, workspace.what_if(group))
    _ = results.what_ifs.comparison_of(group, products, what_if).advice


def _original(home: Home, kind: str) -> Workspace:
    with _building[kind]:
        try:
            _originals[kind].refresh()
        except (KeyError, Missing):
            maker = Home(home.folder, who="The example")
            with maker.filling(None, title=TITLES[kind], example=kind) as draft:
                fill_example(draft, kind)
            _originals[kind] = maker.open(draft.name)
        return _originals[kind]
