"""What to reorder, and when, once a stockout sends buyers to substitutes.

The names in `__all__` are the public API: see docs/reference/api.md. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eoq_core.api.forecasts import forecast_demand
    from eoq_core.api.loading import Data, load
    from eoq_core.api.plans import plan_orders
    from eoq_core.api.range import review_range, stockout_losses
    from eoq_core.api.replays import replay_orders
    from eoq_core.api.sales import Answer, daily_sales
    from eoq_core.api.stored import load_scenario
    from eoq_core.api.substitutes import (
        estimate_factors,
        judge_pairs,
        propose_groups,
        suggest_substitutes,
    )
    from eoq_core.api.tables import read_table
    from eoq_core.errors import InputError
    from eoq_core.intake.options import ReadOptions
    from eoq_core.output.reports.report import write_report
    from eoq_core.simulation.simulate import simulate

__version__ = "0.3.0"

__all__ = [
    "Answer",
    "Data",
    "InputError",
    "ReadOptions",
    "daily_sales",
    "estimate_factors",
    "forecast_demand",
    "judge_pairs",
    "load",
    "load_scenario",
    "plan_orders",
    "propose_groups",
    "read_table",
    "replay_orders",
    "review_range",
    "simulate",
    "stockout_losses",
    "suggest_substitutes",
    "write_report",
]

# Each name is imported when it is first used, so that `eoq --help` does not wait for pandas.
_MODULES = {
    "api.forecasts": ("forecast_demand",),
    "api.plans": ("plan_orders",),
    "api.range": ("review_range", "stockout_losses"),
    "api.replays": ("replay_orders",),
    "api.substitutes": ("estimate_factors", "judge_pairs", "propose_groups", "suggest_substitutes"),
    "api.loading": ("Data", "load"),
    "api.sales": ("Answer", "daily_sales"),
    "api.stored": ("load_scenario",),
    "api.tables": ("read_table",),
    "errors": ("InputError",),
    "intake.options": ("ReadOptions",),
    "output.reports.report": ("write_report",),
    "simulation.simulate": ("simulate",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"eoq_core.{module}"), name)
    raise AttributeError(f"module 'eoq_core' has no attribute {name!r}")
