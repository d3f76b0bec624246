"""Now a part of Range."""

from pages.parts.range.overstock import overstock

__all__ = ["overstock"]
