"""From inputs to answers: what pages and the API ask."""

from datetime import date

from eoq_core.planning.events import Assortment
from eoq_core.service.forecasts import Forecasts
from eoq_core.service.history import KnownToday
from eoq_core.service.inputs import Inputs
from eoq_core.service.inventory import Inventory
from eoq_core.service.plans import Plans
from eoq_core.service.range import Range
from eoq_core.service.replays import Replays
from eoq_core.service.stages import Memos, Staged, Stages
from eoq_core.service.substitutes import Substitutes
from eoq_core.service.what_ifs import WhatIfs
from eoq_core.workspace.snapshot import Snapshot
from eoq_core.workspace.storage import cache


class Results(Staged):
    """Everything that follows from the inputs as of today. Tables are shared: change a copy."""

    substitutes = Stages(Substitutes)
    forecasts = Stages(Forecasts)
    inventory = Stages(Inventory)
    plans = Stages(Plans)
    what_ifs = Stages(WhatIfs)
    range = Stages(Range)
    replays = Stages(Replays)

    def __init__(self, inputs: Inputs, memos: Memos | None = None) -> None:
        memos = memos or Memos()
        self._given = KnownToday(inputs, memos)
        super().__init__(self._given.cut(), memos)

    @classmethod
    def of(cls, workspace: Snapshot) -> "Results":
        files = workspace.version("sales", "stock", "products")
        memos = cache.shared(workspace.store.folder, "results", files, Memos)
        return cls(Inputs.of(workspace), memos)

    @property
    def assortment(self) -> Assortment:
        """The products, suppliers, categories and locations that an event can name."""
        return self._given.assortment()

    @property
    def today(self) -> date:
        return self.inputs.today
