"""Typed sales lines, reduced to `Sales` by SQL that runs wherever the lines are."""

from eoq_core.intake.reduction.local import reduce_lines
from eoq_core.intake.reduction.merge import merge_lines
from eoq_core.intake.reduction.pipeline import Reduction

__all__ = ["Reduction", "merge_lines", "reduce_lines"]
