"""From inputs to answers. Each base class adds the stages of one layer."""

from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from eoq_core.availability.silences import with_past_outages
from eoq_core.intake.reduction.as_of import rows_until, sales_until
from eoq_core.inventory.counts import KEYS, count_table, product_counts
from eoq_core.inventory.succession import successors
from eoq_core.schema.sales import Sales
from eoq_core.service.inputs import TODAY, Inputs
from eoq_core.service.replays import ReplayResults
from eoq_core.service.stages import Memos, stage
from eoq_core.workspace.snapshot import Snapshot
from eoq_core.workspace.storage import cache


class Results(ReplayResults):
    """Everything that follows from the inputs as of today. Tables are shared: change a copy."""

    def __init__(self, inputs: Inputs, memos: Memos | None = None) -> None:
        super().__init__(inputs, memos)
        as_of_today = replace(inputs, successors=self._successors(), **self._history())
        # Afresh, or later stages would be kept under the inputs as they were before the cut.
        super().__init__(as_of_today, self._memos)

    @classmethod
    def of(cls, workspace: Snapshot) -> "Results":
        files = workspace.version("sales", "stock", "products")
        memos = cache.shared(workspace.store.folder, "results", files, Memos)
        return cls(Inputs.of(workspace), memos)

    def _history(self) -> dict[str, Any]:
        """The dated inputs, without anything that came after today."""
        today = self.inputs.today
        return {
            "sales": self._sales_until(self.inputs.sales, today),
            "stock": self._rows_until(self.inputs.stock, today),
            "receipts": self._rows_until(self.inputs.receipts, today),
            "counts": self._counts(),
            "stock_entries": self._stock_entries(),
            "stockout_edits": self._stockout_edits(),
        }

    @stage("sales", "products", "term_edits")
    def _successors(self) -> dict[str, str]:
        inputs = self.inputs
        return successors(inputs.products, inputs.term_edits, self.product_names())

    @stage("products", "filed_counts", "counts", *TODAY)
    def _counts(self) -> pd.DataFrame | None:
        inputs = self.inputs
        filed = inputs.filed_counts
        if filed is None:
            filed = product_counts(inputs.products, inputs.today)
        return rows_until(count_table(filed, inputs.counts), inputs.today)

    @stage("stockout_edits", "outages", "products", "filed_counts", "counts", *TODAY)
    def _stockout_edits(self) -> pd.DataFrame | None:
        inputs = self.inputs
        counts = count_table(self._counts())
        return with_past_outages(inputs.stockout_edits, inputs.outages, counts, inputs.today)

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
