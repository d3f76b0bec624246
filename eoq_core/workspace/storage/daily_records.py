"""The records of a planner's daily work: counts, drafts, orders and receipts."""

from datetime import date

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from eoq_core.schema.product_fields import LARGEST_TERM
from eoq_core.workspace.storage.records import Code, Key, Located, Record, Row


class OrderedItem(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)
    line: Code
    product: Code
    location: str
    quantity: float = Field(gt=0)
    cost: float | None
    """Of one unit. None if it was only assumed."""
    due: date | None
    pack_size: float = 1.0


class PurchaseOrder(Record):
    """An order as it was sent. What is still to arrive is in its `OrderLine`s."""

    KIND = "purchase"
    number: int
    supplier: str
    placed: date
    items: tuple[OrderedItem, ...]

    @property
    def key(self) -> Key:
        return (str(self.number),)


class Receipt(Row):
    KIND = "receipt"
    line: Code
    day: date
    quantity: float = Field(gt=0)
    entered: AwareDatetime
    """When it was typed, which tells whether a count of the same day includes it."""
    number: int | None
    supplier: str
    placed: date | None
    promised: date | None


class Dated(Located):
    day: date

    @property
    def key(self) -> Key:
        return (*self.place, self.day.isoformat())


class LeftOutSale(Dated):
    KIND = "left_out"


class DraftQuantity(Dated):
    """What a buyer typed over one day's suggestion."""

    KIND = "draft"
    quantity: float = Field(ge=0, le=LARGEST_TERM)
    line: str = ""
    """The order line that it became. Its quantity is then 0, until that line is cancelled."""


class StockCount(Located):
    KIND = "count"
    on_hand: float
    entered: AwareDatetime
    day: date | None = None
    """None for a figure from format 1, which is of the day on which it was entered."""
    closing: bool = False
    """Whether it was taken after the day's sales."""

    @property
    def key(self) -> Key:
        return (*self.place, self.day.isoformat() if self.day else "")


class SupplierTerm(Record):
    KIND = "supplier_term"
    supplier: str
    field: Code
    value: float | str

    @property
    def key(self) -> Key:
        return (self.supplier, self.field)
