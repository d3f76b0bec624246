"""What a delay does in each run of a batch, and on average over a scenario's runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from eoq_core.numerics import TOLERANCE, Array
from eoq_core.simulation.engine import Batch
from eoq_core.simulation.experiment import Experiment
from eoq_core.simulation.policies import ADJUSTED, DEFAULT, LOOKAHEAD
from eoq_core.simulation.simulate import Difference
from eoq_core.simulation.totals import Prices, Totals, count_money, run_policy

_ADJUSTING = (ADJUSTED, LOOKAHEAD)


@dataclass(frozen=True)
class Impact:
    """Each array's first axis is the runs."""

    losses: dict[str, Array]
    """Under the default policy, by the ranking's column names."""
    knock_on: Array  # × products, in units
    first_knock_on: Array  # infinite if there is none
    gains: Array  # × the policies that adjust: the profit added to the default's
    saved: Array  # likewise, the lost units avoided

    @classmethod
    def of(cls, batch: Batch, prices: Prices, normal: Totals) -> Self:
        """`normal` is the batch without its outages."""
        default = run_policy(batch, DEFAULT)
        # Without substitutes every policy gives the usual point.
        linked = batch.factors.any()
        others = [run_policy(batch, name) if linked else default for name in _ADJUSTING]
        usual, *profits = (
            count_money(batch, totals, prices).profit.sum(axis=1) for totals in (default, *others)
        )
        # If the delay changes no sale, whatever else goes wrong is not its doing.
        bites = np.abs(normal.sold - default.sold).sum(axis=1, keepdims=True) > TOLERANCE
        # Nor is the part of a substitute's shortage that it would have had anyway.
        added = (default.short - normal.short).round(6).clip(min=0.0)
        knock_on = np.minimum(default.knock_on, added) * bites
        losses = {
            "knock_on_loss": knock_on * prices.price,
            "lost_revenue": (normal.sold - default.sold) * prices.price * bites,
            "knock_on_units": knock_on,
            "lost_units": (default.lost - normal.lost) * bites,
        }
        return cls(
            {name: amounts.sum(axis=1).round(6) + 0.0 for name, amounts in losses.items()},
            knock_on,
            np.where(knock_on > 0, default.first_knock_on, np.inf).min(axis=1),
            np.stack([profit - usual for profit in profits], axis=1).round(6),
            np.stack([(default.lost - each.lost).sum(axis=1) for each in others], axis=1).round(6),
        )

    def by_run(self, codes: np.ndarray) -> dict[str, Array]:
        """The ranking's columns, where each run is a delay of its own. `codes` is runs × slots."""
        runs, best = np.arange(len(codes)), self.gains.argmax(axis=1)
        pays, knocked = self.gains[runs, best] > 0, self.losses["knock_on_units"] > 0
        return self.losses | {
            "saving": np.where(pays, self.gains[runs, best], 0.0),
            "saved_units": np.where(pays, self.saved[runs, best], 0.0),
            "hit": np.where(knocked, codes[runs, self.knock_on.argmax(axis=1)], ""),
            "first_knock_on": np.where(knocked, self.first_knock_on, np.nan),
        }


def mean_impact(experiment: Experiment, codes: Sequence[str], normal: Totals) -> dict[str, Any]:
    """The ranking's columns over an experiment's random runs, with step 5's gain."""
    impact = Impact.of(experiment.batch(), experiment.problem.prices, normal)
    gains = [Difference.of(gain) for gain in impact.gains.T]
    # As in step 5's advice: a gain that may be chance is not acted on.
    sure = [gain.mean if gain.low > 0 else 0.0 for gain in gains]
    best, firsts = int(np.argmax(sure)), impact.first_knock_on[np.isfinite(impact.first_knock_on)]
    return {name: amounts.mean() for name, amounts in impact.losses.items()} | {
        "saving": sure[best],
        "saved_units": impact.saved[:, best].mean() if sure[best] else 0.0,
        "hit": codes[impact.knock_on.sum(axis=0).argmax()] if len(firsts) else "",
        "first_knock_on": np.floor(np.median(firsts)) if len(firsts) else np.nan,
    }
