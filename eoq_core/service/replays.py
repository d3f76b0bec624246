"""The replay: what the order list would have known on past mornings, and what followed."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.forecast.fitting import ForecastModel
from eoq_core.intake.reduction.as_of import rows_until, sales_until
from eoq_core.inventory.terms import Terms
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.replay.choices import ReplayChoices, contenders_for
from eoq_core.planning.replay.outcome import Replay
from eoq_core.planning.replay.record import PastRecord, replayed_terms
from eoq_core.planning.replay.running import run_replay
from eoq_core.planning.replay.window import Refreshing, ReplayWindow
from eoq_core.planning.supply import Scope
from eoq_core.progress import Progress, silent
from eoq_core.schema.events import DELIST, OUTAGE_KINDS
from eoq_core.schema.notation import day_text
from eoq_core.schema.tables import empty_table
from eoq_core.service.history import KnownToday
from eoq_core.service.inputs import TODAY, Inputs
from eoq_core.service.plans import Plans
from eoq_core.service.stages import Staged, Stages, stage
from eoq_core.service.substitutes import FACTOR_INPUTS, Substitutes
from eoq_core.workspace.settings import Settings

_PAST_INPUTS = (
    *FACTOR_INPUTS,
    *TODAY,
    *("products", "counts", "outages", "term_edits", "supplier_edits", "left_out_sales"),
    *("events", "settings.country", "settings.review_period", "settings.order_days"),
)
# Days × series. Each takes about 300 bytes while the contenders run.
_MOST_CELLS = 5_000_000
# The forecasts take about this share of the time, and the ordering the rest.
_FORECASTING = 0.7


@dataclass(frozen=True, eq=False)
class PastMornings:
    """What the order list would have started from, on each morning with a new forecast."""

    situations: dict[date, Situation]

    @property
    def has_substitutes(self) -> bool:
        tables = (each.factors for each in self.situations.values())
        return any(table is not None and table["factor"].any() for table in tables)

    def catalogue_of(self, terms: Terms, day: date) -> Catalogue:
        """That morning's, for the rows that these terms have."""
        situation = self.situations[day]
        return Catalogue.of(replace(situation, terms=situation.terms.at(terms.stated)))


class Replays(Staged):
    substitutes = Stages(Substitutes)

    def replay_window(self, choices: ReplayChoices) -> ReplayWindow:
        return ReplayWindow.of(self.inputs.sales, self.inputs.today, choices.start, choices.days)

    @stage(*_PAST_INPUTS, size="large")
    def replayable_terms(self) -> Terms:
        """Today's, by which every policy is charged. Their demand is not used."""
        results = self._on(
            self.inputs.today + timedelta(1), ForecastModel(), empty_table("factors")
        )
        terms, sales = (
            results.inventory.with_rules(results.inventory.given_terms()),
            self.inputs.sales,
        )
        if sales is not None:
            terms = replayed_terms(terms, sales)
        if sales is None or terms.stated.empty:
            raise InputError(
                "There is nothing to replay: no product that is still ordered has sold."
            )
        return terms

    @stage(*_PAST_INPUTS, "settings.service_level", "settings.lowest_level", size="large")
    def replay(self, choices: ReplayChoices, progress: Progress = silent) -> Replay:
        inputs, window = self.inputs, self.replay_window(choices)
        progress(0.0, "Reading the history")
        everywhere = self.replayable_terms()
        terms = Scope.of(everywhere, self.inputs.today, choices.location).terms
        if len(terms.stated) * window.days > _MOST_CELLS:
            raise InputError(
                f"{len(terms.stated):,} products and locations over {window.days} days are too "
                "many to replay at once. Choose one location, or a later start."
            )
        refreshing = choices.refreshing or Refreshing.suited_to(len(everywhere.stated))
        mornings = self.past_mornings(window, refreshing, progress)

        settings = inputs.settings
        contenders = contenders_for(choices, settings.service_level, settings.lowest_level)

        def ordering(share: float, doing: str) -> None:
            progress(_FORECASTING + (1 - _FORECASTING) * share, doing)

        record = PastRecord.of(window, terms, self.substitutes.evidence(), inputs.outages)
        if delay := choices.delay:
            late = (terms.stated["product"] == delay.product).to_numpy()
            record = record.with_delay(late, (delay.start - window.start).days, delay.days)
        catalogue_on = partial(mornings.catalogue_of, terms)
        days = run_replay(record, contenders, catalogue_on, refreshing.forecast_days, ordering)
        replay = Replay.of(record, contenders, days, refreshing, choices.cover_weeks is None)
        replay = replace(replay, has_events=_planned(inputs.events) is not None)
        return replace(replay, delay=choices.delay, has_substitutes=mornings.has_substitutes)

    @stage(*_PAST_INPUTS, size="large")
    def past_mornings(
        self, window: ReplayWindow, refreshing: Refreshing, progress: Progress = silent
    ) -> PastMornings:
        situations: dict[date, Situation] = {}
        models: list[ForecastModel] = []
        factors, series = None, -1
        for stretch in window.stretches(refreshing.forecast_days):
            day = window.date_of(stretch.start)
            progress(_FORECASTING * stretch.start / window.days, f"Forecasting on {day_text(day)}")
            # The first morning also fits the model and the factors, so it reports its steps.
            steps = silent if models else lambda _, doing: progress(0.01, doing)
            if _is_due(stretch, refreshing.factor_days):
                factors, series = None, -1
            model = None if _is_due(stretch, refreshing.model_days) else models[-1]
            past = self._on(day, model, factors)
            models.append(past.forecasts.forecast_model(steps))
            forecast = past.forecasts.forecast(steps)
            if factors is None:
                factors = past.substitutes.catalogue_factors()
            # Gathering the terms takes as long as a forecast, so it waits for a new product.
            if len(forecast.facts) != series:
                terms, series = (
                    past.inventory.with_rules(past.inventory.given_terms()),
                    len(forecast.facts),
                )
            elif terms.stated["order_quantity"].isna().any():
                terms = terms.with_forecast(forecast.table)
            events = past.inputs.events
            # Only a delisting looks back at the sales, which are too large to keep for each week.
            looks_back = events is not None and (events["kind"] == DELIST).any()
            sales = past.inputs.sales if looks_back else None
            situations[day] = Situation(terms, day, factors, forecast, events=events, sales=sales)
        return PastMornings(situations)

    def _on(
        self, day: date, model: ForecastModel | None = None, factors: pd.DataFrame | None = None
    ) -> Plans:
        """Plans from what was known that morning. A dated input that is not named is unknown.

        With `factors`, no group is analysed again, and no basket is counted.
        """
        inputs, eve = self.inputs, day - timedelta(1)
        sales = inputs.sales
        if sales is not None and (factors is not None or not inputs.groups):
            sales = replace(sales, baskets=None)
        settings = Settings(
            today=day,
            method=inputs.settings.method,
            overall_share=inputs.settings.overall_share,
            review_period=inputs.settings.review_period,
            order_days=inputs.settings.order_days,
            country=inputs.settings.country,
        )
        known = Inputs(
            sales=sales_until(sales, eve),
            stock=rows_until(inputs.stock, eve),
            filed_counts=rows_until(inputs.counts, eve),
            outages=_begun(inputs.outages, day),
            events=_planned(inputs.events),
            stockout_edits=_begun(_by_people(inputs.stockout_edits), eve),
            left_out_sales=inputs.left_out_sales,
            products=inputs.products,
            term_edits=inputs.term_edits,
            supplier_edits=inputs.supplier_edits,
            groups=inputs.groups if factors is None else {},
            overrides=inputs.overrides,
            factors=inputs.factors if factors is None else factors,
            factor_edits=inputs.factor_edits,
            factors_imported=inputs.factors_imported,
            fitted=model,
            settings=settings,
            calendar_day=day,
        )
        return Plans(KnownToday(known).cut())


def _is_due(stretch: range, every: int) -> bool:
    """Whether it is the stretch in which a multiple of so many days falls."""
    return any(day % every == 0 for day in stretch)


def _planned(events: pd.DataFrame | None) -> pd.DataFrame | None:
    """The firm's own plans, which it knew ahead. Delays and recalls come as outages."""
    planned = None if events is None else events[~events["kind"].isin(OUTAGE_KINDS)]
    return None if planned is None or planned.empty else planned


def _by_people(edits: pd.DataFrame | None) -> pd.DataFrame | None:
    """What outages say of the shelf depends on the counts, of which that morning knew fewer."""
    return None if edits is None else edits[edits["verdict"] != "outage"]


def _begun(spells: pd.DataFrame | None, day: date) -> pd.DataFrame | None:
    if spells is None:
        return None
    return spells[~(pd.to_datetime(spells["start"]) > pd.Timestamp(day))]
