"""Each product's terms and stock."""

from collections.abc import Sequence

from eoq_core.inventory.terms import Terms, product_terms
from eoq_core.progress import Progress, silent
from eoq_core.service.forecasts import FORECAST_INPUTS, ForecastResults
from eoq_core.service.stages import stage

GIVEN_TERM_INPUTS = (*FORECAST_INPUTS, "products", "products_given_on")
TERM_INPUTS = (
    *GIVEN_TERM_INPUTS,
    "term_edits",
    "supplier_edits",
    "settings.service_level",
    "settings.review_period",
    "settings.order_days",
)


class InventoryResults(ForecastResults):
    def catalogue_terms(self, progress: Progress = silent) -> Terms:
        inputs = self.inputs
        terms = self.given_terms(progress).with_defaults(
            service_level=inputs.service_level,
            review_period=inputs.settings.review_period,
            order_days=inputs.settings.order_days,
        )
        return terms.with_supplier_edits(inputs.supplier_edits).with_edits(inputs.term_edits)

    @stage(*TERM_INPUTS)
    def terms(self, products: Sequence[str]) -> Terms:
        """Some rows of the catalogue's terms, so that a product has the same in every group."""
        return self.catalogue_terms().select(products)

    @stage(*GIVEN_TERM_INPUTS, size="large")
    def given_terms(self, progress: Progress = silent) -> Terms:
        """Before any edit."""
        inputs = self.inputs
        return product_terms(
            given=inputs.products,
            demand=self.forecast(progress).table,
            catalogue=None if inputs.sales is None else inputs.sales.catalogue,
            stock=inputs.stock,
            given_on=inputs.products_given_on,
        )
