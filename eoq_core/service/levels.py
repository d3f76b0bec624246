"""The terms that plans use: with the service levels that cost least, if the settings ask for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pandas as pd

from eoq_core.availability.evidence import Evidence
from eoq_core.errors import InputError
from eoq_core.forecast.catalogue import Forecast
from eoq_core.forecast.predicting import forecast_catalogue
from eoq_core.intake.reduction.as_of import rows_until, sales_until
from eoq_core.inventory.terms import Terms, product_terms
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.least_cost import at_least_cost
from eoq_core.planning.replay.correction import (
    FEWEST_DAYS,
    REFRESHING,
    REPLAYED_DAYS,
    LevelCorrection,
    find_correction,
)
from eoq_core.planning.replay.record import PastRecord, replayed_terms
from eoq_core.planning.replay.window import ReplayWindow
from eoq_core.progress import Progress, silent
from eoq_core.schema.sales import Sales
from eoq_core.service.forecasts import MODEL_INPUTS
from eoq_core.service.inventory import RULE_INPUTS, TERM_INPUTS, InventoryResults
from eoq_core.service.stages import stage

# The correction is one number for the whole catalogue. More than this would only slow each plan.
_MOST_SERIES, _MOST_ROWS = 400, 1_000_000


@dataclass(frozen=True, eq=False)
class _EarlierWeeks:
    """What the best sellers were forecast to sell, on each morning that the replay asks for."""

    window: ReplayWindow
    evidence: Evidence
    forecasts: dict[date, Forecast]


class LevelResults(InventoryResults):
    @stage(*TERM_INPUTS, size="large")
    def catalogue_terms(self, progress: Progress = silent) -> Terms:
        terms = self.edited_terms(progress)
        if self.inputs.settings.service_level != "best" or terms.stated.empty:
            return terms
        situation = Situation(terms, self.inputs.today, forecast=self.forecast(progress))
        weight = self.level_correction(progress).holding_weight
        return at_least_cost(Catalogue.of(situation), weight)

    @stage(*TERM_INPUTS)
    def terms(self, products: Sequence[str]) -> Terms:
        """Some rows of the catalogue's terms, so that a product has the same in every group."""
        return self.catalogue_terms().select(products)

    @stage(*MODEL_INPUTS, *RULE_INPUTS, "products")
    def level_correction(self, progress: Progress = silent) -> LevelCorrection:
        earlier, inputs = self._earlier_weeks(progress), self.inputs
        if earlier is None or inputs.sales is None:
            return LevelCorrection()
        demand, listed = earlier.forecasts[earlier.window.start].table, inputs.sales.catalogue
        terms = product_terms(given=inputs.products, demand=demand, catalogue=listed)
        terms = replayed_terms(self._with_rules(terms).at(demand), inputs.sales)
        if terms.stated.empty:
            return LevelCorrection()

        def catalogue_on(day: date) -> Catalogue:
            return Catalogue.of(Situation(terms, day, forecast=earlier.forecasts[day]))

        record = PastRecord.of(earlier.window, terms, earlier.evidence, outages=None)
        return find_correction(record, catalogue_on, progress)

    @stage(*MODEL_INPUTS)
    def _earlier_weeks(self, progress: Progress) -> _EarlierWeeks | None:
        inputs = self.inputs
        try:
            window = ReplayWindow.of(inputs.sales, inputs.today, days=REPLAYED_DAYS)
        except InputError:
            return None
        if window.days < FEWEST_DAYS or inputs.sales is None:
            return None
        sales, model = _of_largest_locations(inputs.sales), self.forecast_model(progress)
        products, forecasts = _best_sellers(sales, window.start), {}
        for stretch in window.stretches(REFRESHING.forecast_days):
            progress(stretch.start / window.days, "Finding the service levels that cost least")
            day = window.date_of(stretch.start)
            eve = day - timedelta(1)
            known = Evidence(sales_until(sales, eve), rows_until(inputs.stock, eve))
            forecasts[day] = forecast_catalogue(model, known, day, products=products)
            if forecasts[day].facts.empty:
                return None
        return _EarlierWeeks(window, Evidence(sales, inputs.stock), forecasts)


def _of_largest_locations(sales: Sales) -> Sales:
    """Whole locations, since a day on which nothing sold is taken for a closed one."""
    rows = sales.totals["location"].value_counts()
    kept = rows.index[rows.cumsum() - rows < _MOST_ROWS][:_MOST_SERIES]
    totals = sales.totals
    if len(kept) < len(rows):
        totals = totals[totals["location"].isin(kept)].reset_index(drop=True)
    return replace(sales, totals=totals, baskets=None)


def _best_sellers(sales: Sales, start: date) -> list[str]:
    """Of the quarter before the replay. Later sales would pick those that beat their forecast."""
    end = pd.Timestamp(start)
    before = sales.totals[sales.totals["date"].between(end - pd.Timedelta(days=92), end, "left")]
    sold = before.groupby("product", observed=True).agg(
        units=("quantity", "sum"), series=("location", "nunique")
    )
    series = sold.sort_values("units", ascending=False, kind="stable")["series"]
    return list(series.index[series.cumsum() - series < _MOST_SERIES])
