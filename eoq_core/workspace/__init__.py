"""What a team has loaded and edited, and its storage."""

from eoq_core.workspace.errors import Conflict
from eoq_core.workspace.home import Home
from eoq_core.workspace.workspace import Workspace

__all__ = ["Conflict", "Home", "Workspace"]
