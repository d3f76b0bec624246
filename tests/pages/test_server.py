from pathlib import Path
from types import SimpleNamespace

from pages import parts
from pages.parts.shell import server


def test_every_part_is_imported_before_the_first_visitor(monkeypatch):
    imported = []
    monkeypatch.setattr(server, "importlib", SimpleNamespace(import_module=imported.append))
    server.import_parts()
    files = [path for path in Path(parts.__path__[0]).rglob("*.py") if path.stem != "__init__"]
    assert {f"pages.parts.{path.parent.name}.{path.stem}" for path in files} <= set(imported)
