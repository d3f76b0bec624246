"""Now a part of Range."""

from pages.parts.range.risk_ranking import risk_ranking

__all__ = ["risk_ranking"]
