"""Where the dashboard's scripts and the examples' data are, in a checkout or an install."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = _PACKAGE / "dashboard"

DASHBOARD = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parent
DATA = DASHBOARD / "data"
