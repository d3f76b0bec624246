"""The lift of a coming promotion."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from eoq_core.forecast.catalogue import Forecast
from eoq_core.forecast.gamma import gamma_quantile
from eoq_core.numerics import Array, Indices

_ELASTICITY, _ADVERTISING, _ERROR = 2.0, 0.3, 0.5


@dataclass(frozen=True, eq=False)
class ProposedLift:
    """In times the usual demand. Nine promotions in ten should fall from `low` to `high`."""

    lift: float
    low: float
    high: float
    basis: Literal["own", "others", "assumed"]
    """Whose past promotions it rests on: these products', the catalogue's, or none."""
    past: pd.DataFrame
    """`product, location, start, end, discount, advertised, lift` of their own, newest first."""


def promotion_lifts(
    forecast: Forecast, series: Indices, promotions: pd.DataFrame, list_price: ArrayLike
) -> tuple[Array, Array]:
    """Each promotion's lift and its relative error."""
    share = (1 - promotions["discount"]).fillna(promotions["price"] / list_price).fillna(1.0)
    lift = np.exp(
        -_ELASTICITY * np.log(share.clip(0.3, 1)) + _ADVERTISING * promotions["advertised"]
    )
    return promotions["lift"].fillna(lift).to_numpy(float), np.full(len(series), _ERROR)


def propose_lift(
    forecast: Forecast, products: Sequence[str], offer: pd.DataFrame, list_price: float
) -> ProposedLift:
    (lift,), (error,) = promotion_lifts(forecast, np.array([-1]), offer, list_price)
    low, high = lift * gamma_quantile(np.array([0.05, 0.95]), np.ones(2), np.full(2, error**2))
    columns = ["product", "location", "start", "end", "discount", "advertised", "lift"]
    return ProposedLift(
        float(lift), float(low), float(high), "assumed", pd.DataFrame(columns=columns)
    )
