"""Each product's terms and stock, with the service levels that cost least if they are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pandas as pd

from eoq_core.availability.evidence import Evidence
from eoq_core.errors import InputError
from eoq_core.forecast.catalogue import Forecast
from eoq_core.forecast.predicting import forecast_catalogue
from eoq_core.intake.reduction.as_of import rows_until, sales_until
from eoq_core.inventory.counts import count_table, newest_records, stock_counts
from eoq_core.inventory.ledger import stock_ledger
from eoq_core.inventory.terms import Terms, product_terms
from eoq_core.inventory.unbooked import unbooked_deliveries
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
from eoq_core.service.forecasts import FORECAST_INPUTS, MODEL_INPUTS, Forecasts
from eoq_core.service.inputs import TODAY
from eoq_core.service.stages import Staged, Stages, stage

GIVEN_TERM_INPUTS = (*FORECAST_INPUTS, "products")
LEDGER_INPUTS = (*GIVEN_TERM_INPUTS, *TODAY, "counts", "stock_entries", "receipts")
RULE_INPUTS = (
    "term_edits",
    "supplier_edits",
    "settings.service_level",
    "settings.review_period",
    "settings.order_days",
)
TERM_INPUTS = (*LEDGER_INPUTS, *RULE_INPUTS, "last_orders")


# The correction is one number for the whole catalogue. More than this would only slow each plan.
_MOST_SERIES, _MOST_ROWS = 400, 1_000_000


@dataclass(frozen=True, eq=False)
class _EarlierWeeks:
    """What the best sellers were forecast to sell, on each morning that the replay asks for."""

    window: ReplayWindow
    evidence: Evidence
    forecasts: dict[date, Forecast]


class Inventory(Staged):
    forecasts = Stages(Forecasts)

    @stage(*TERM_INPUTS, size="large")
    def edited_terms(self, progress: Progress = silent) -> Terms:
        """Plans read `catalogue_terms`, which adds the service levels that cost least."""
        given, last_orders = self.given_terms(progress), self.inputs.last_orders
        return self.with_rules(replace(given, ledger=self._ledger(), last_orders=last_orders))

    def with_rules(self, terms: Terms) -> Terms:
        inputs = self.inputs
        terms = terms.with_defaults(
            service_level=inputs.service_level,
            review_period=inputs.settings.review_period,
            order_days=inputs.settings.order_days,
        )
        return terms.with_supplier_edits(inputs.supplier_edits).with_edits(inputs.term_edits)

    @stage(*GIVEN_TERM_INPUTS, size="large")
    def given_terms(self, progress: Progress = silent) -> Terms:
        """Before any edit."""
        inputs = self.inputs
        return product_terms(
            given=inputs.products,
            demand=self.forecasts.forecast(progress).table,
            catalogue=None if inputs.sales is None else inputs.sales.catalogue,
            stock=inputs.stock,
        )

    @stage(*LEDGER_INPUTS, size="large")
    def _ledger(self) -> pd.DataFrame:
        inputs = self.inputs
        recorded = stock_counts(self._newest_records(), inputs.today, inputs.stock_entries)
        counts = count_table(inputs.counts, recorded)
        rows = self.given_terms().stated
        return stock_ledger(rows, counts, inputs.sales, inputs.receipts, inputs.today)

    @stage("stock", size="large")
    def _newest_records(self) -> pd.DataFrame | None:
        return newest_records(self.inputs.stock)

    @stage(*LEDGER_INPUTS, "orders")
    def unbooked_deliveries(self) -> pd.DataFrame:
        """A workspace's open lines that a count seems to include."""
        inputs = self.inputs
        lines, stock = inputs.orders, inputs.stock
        if lines is None:
            return pd.DataFrame(columns=["id", "product", "location", "units", "counted"])
        awaited = None if stock is None else stock[stock["product"].isin(lines["product"])]
        counts = count_table(
            inputs.counts, stock_counts(awaited, inputs.today, inputs.stock_entries)
        )
        rows = self.given_terms().stated
        return unbooked_deliveries(lines, rows, counts, inputs.sales, inputs.receipts, inputs.today)

    @stage(*TERM_INPUTS, size="large")
    def catalogue_terms(self, progress: Progress = silent) -> Terms:
        terms = self.edited_terms(progress)
        if self.inputs.settings.service_level != "best" or terms.stated.empty:
            return terms
        situation = Situation(terms, self.inputs.today, forecast=self.forecasts.forecast(progress))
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
        terms = replayed_terms(self.with_rules(terms).at(demand), inputs.sales)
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
        sales, model = _of_largest_locations(inputs.sales), self.forecasts.forecast_model(progress)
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
