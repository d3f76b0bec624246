"""The inputs without anything that came after today, and with what follows from them at once."""

from dataclasses import replace
from datetime import date

import pandas as pd

from eoq_core.availability.silences import with_past_outages
from eoq_core.intake.reduction.as_of import rows_until, sales_until
from eoq_core.inventory.counts import KEYS, count_table, product_counts
from eoq_core.inventory.succession import Successors, successors
from eoq_core.planning.events import Assortment, by_product, outages_among, with_launches
from eoq_core.schema.sales import Sales
from eoq_core.service.inputs import TODAY, Inputs
from eoq_core.service.stages import Staged, Stages, stage
from eoq_core.service.substitutes import Substitutes


class KnownToday(Staged):
    substitutes = Stages(Substitutes)

    def cut(self) -> Inputs:
        inputs, today = self.inputs, self.inputs.today
        events, outages, products = self._events()
        return replace(
            inputs,
            events=events,
            outages=outages,
            products=products,
            sales=self._sales_until(inputs.sales, today),
            stock=self._rows_until(inputs.stock, today),
            receipts=self._rows_until(inputs.receipts, today),
            counts=self._counts(),
            stock_entries=self._stock_entries(),
            stockout_edits=self._stockout_edits(outages),
            successors=self._successors(),
        )

    @stage("sales", "stock", "products", "term_edits")
    def _successors(self) -> Successors:
        inputs, known = self.inputs, self.substitutes.product_names()
        if inputs.sales is None:
            return {}
        locations = inputs.sales.locations
        return successors(inputs.products, inputs.term_edits, known, locations, inputs.stock)

    @stage("products", "filed_counts", "counts", *TODAY)
    def _counts(self) -> pd.DataFrame | None:
        inputs = self.inputs
        filed = inputs.filed_counts
        if filed is None:
            filed = product_counts(inputs.products, inputs.today)
        return rows_until(count_table(filed, inputs.counts), inputs.today)

    @stage("sales", "products", "term_edits")
    def assortment(self) -> Assortment:
        return Assortment.of(self.inputs.sales, self.inputs.products, self.inputs.term_edits)

    @stage("events", "outages", "sales", "products", "term_edits")
    def _events(self) -> tuple[pd.DataFrame | None, ...]:
        """The events by product, the outages with theirs, and the products with those launched."""
        inputs = self.inputs
        if inputs.events is None:
            return None, inputs.outages, inputs.products
        assortment = self.assortment()
        events = by_product(inputs.events, assortment)
        outages = outages_among(events, inputs.outages, assortment)
        return events, outages, with_launches(inputs.products, events, assortment)

    @stage("stockout_edits", "products", "filed_counts", "counts", *TODAY)
    def _stockout_edits(self, outages: pd.DataFrame | None) -> pd.DataFrame | None:
        inputs = self.inputs
        counts = count_table(self._counts())
        return with_past_outages(inputs.stockout_edits, outages, counts, inputs.today)

    @stage("stock", "stock_entries", *TODAY)
    def _stock_entries(self) -> pd.DataFrame | None:
        """A loose stock file without dates is of this morning."""
        stock = self.inputs.stock
        if stock is None or stock["date"].notna().all():
            return self.inputs.stock_entries
        undated = stock.loc[stock["date"].isna(), KEYS].drop_duplicates().astype("str")
        return undated.assign(date=pd.Timestamp(self.inputs.today), entered=pd.NaT, closing=False)

    @stage()
    def _sales_until(self, sales: Sales | None, day: date) -> Sales | None:
        return sales_until(sales, day)

    @stage()
    def _rows_until(self, table: pd.DataFrame | None, day: date) -> pd.DataFrame | None:
        return rows_until(table, day)
