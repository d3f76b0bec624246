"""Would more stock have paid in earlier weeks, or less? The least-cost levels follow the answer."""

from dataclasses import dataclass, replace

import numpy as np

from eoq_core.numerics import Array
from eoq_core.planning.replay.ordering import Contender
from eoq_core.planning.replay.outcome import Replay
from eoq_core.planning.replay.record import PastRecord
from eoq_core.planning.replay.running import CatalogueOn, run_replay
from eoq_core.planning.replay.window import Refreshing
from eoq_core.progress import Progress, silent
from eoq_core.schema.policy_names import DEFAULT

REPLAYED_DAYS, FEWEST_DAYS = 168, 56
REFRESHING = Refreshing(forecast_days=28, factor_days=REPLAYED_DAYS, model_days=REPLAYED_DAYS)
_DOUBLINGS = np.linspace(-1.5, 1.5, 5)
# The weight that was best in one half year is a poor guide to the next: on real histories,
# following it fully cost 2% more than ignoring it. So a doubling must save this share of the cost.
_RELUCTANCE = 0.2


@dataclass(frozen=True)
class LevelCorrection:
    holding_weight: float = 1.0
    """How many times the holding cost counts. Above 1, less stock would have paid."""
    days: int = 0
    """Those replayed: 0 if the history is too short."""


def find_correction(
    record: PastRecord, catalogue_on: CatalogueOn, progress: Progress = silent
) -> LevelCorrection:
    # A service level promises nothing about a late delivery, so none is late here.
    record = replace(record, unsupplied=np.zeros_like(record.unsupplied))
    contenders = [Contender(DEFAULT, holding_weight=2.0**each) for each in _DOUBLINGS]
    days = run_replay(record, contenders, catalogue_on, REFRESHING.forecast_days, progress)
    costs = Replay.of(record, contenders, days, REFRESHING).settings["cost"].to_numpy()
    return LevelCorrection(cautious_weight(costs, record.window.days), record.window.days)


def cautious_weight(costs: Array, days: int) -> float:
    """Where a parabola through the costs is lowest, once each step away from 1 is charged for."""
    if costs.min() <= 0:
        return 1.0
    curvature, slope, _ = np.polyfit(_DOUBLINGS, costs / costs.min(), 2)
    reluctance = _RELUCTANCE * max(REPLAYED_DAYS / days, 1.0)
    doublings = -slope / (2 * (max(curvature, 0.0) + reluctance))
    return round(float(2 ** np.clip(doublings, _DOUBLINGS[0], _DOUBLINGS[-1])), 2)
