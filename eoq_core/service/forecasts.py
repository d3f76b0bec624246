"""The one forecast of the whole catalogue."""

from eoq_core.forecast.catalogue import Forecast
from eoq_core.forecast.underlying import underlying_demand
from eoq_core.progress import Progress, silent
from eoq_core.service.stages import stage
from eoq_core.service.substitutes import ANALYSIS_INPUTS, SubstituteResults

FORECAST_INPUTS = ANALYSIS_INPUTS


class ForecastResults(SubstituteResults):
    @stage(*FORECAST_INPUTS, size="large")
    def forecast(self, progress: Progress = silent) -> Forecast:
        table = underlying_demand(self.evidence(), self.analyses(progress))
        facts = {"silence": "", "silent_days": 0.0, "history_days": 182.0, "thin": False}
        rate = table["demand"]
        return Forecast(table.assign(usual_demand=rate, **facts, best_month=28 * rate))
