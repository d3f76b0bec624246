"""The small things that a workspace stores, each as JSON under a key of its own.

Every released format must always open. Whatever an earlier release would misread needs a new
`store.FORMAT` and an entry in `store.UPGRADES`. A key decides what counts as "the same thing" when
two people edit at once.
"""

from collections.abc import Iterable
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError, model_validator

from eoq_core.errors import InputError
from eoq_core.schema.periods import Period

Key = tuple[str, ...]
Code = Annotated[str, Field(min_length=1)]
FileId = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
TableName = Literal[
    "sales", "stock", "groups", "factors", "products", "orders", "outages", "receipts", "events"
]
Role = Literal[
    "lines", "rows", "set_aside", "totals", "catalogue", "sizes", "holding", "pairs", "visits"
]


class Address(NamedTuple):
    kind: str
    key: Key


def fold(code: str) -> str:
    """A code as keys hold it, so that an edit outlives a change of case in the sales.

    It is part of the format, and so does not follow intake's own matching of spellings.
    """
    return code.strip().lower()


def unordered(products: Iterable[str]) -> Key:
    return tuple(sorted(map(fold, products)))


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, extra="allow")
    KIND: ClassVar[str]

    @classmethod
    def checked(cls, **fields: Any) -> Self:
        """Make a record from what a user typed."""
        try:
            return cls(**fields)
        except ValidationError as error:
            raise InputError(first_fault(error)) from None

    @classmethod
    def at(cls, *key: str) -> Address:
        return Address(cls.KIND, key)

    @property
    def key(self) -> Key:
        raise NotImplementedError

    @property
    def address(self) -> Address:
        return self.at(*self.key)


class AddedFile(Record):
    KIND = "file"
    table: TableName
    digest: str
    """Of what was read, so that the same file is recognised under any name."""
    position: int
    """Later files have higher positions."""
    name: str
    when: AwareDatetime
    who: str
    options: dict[str, Any]
    account: dict[str, Any]
    files: dict[Role, FileId]
    period: Period | None = None
    """Only for sales that arrived already reduced, from a database."""

    @property
    def key(self) -> Key:
        return (self.id,)

    @property
    def id(self) -> str:
        return f"{self.table}-{self.digest}"


class Mapping(Record):
    """How files with these headers were last read."""

    KIND = "mapping"
    table: TableName
    headers: tuple[str, ...]
    options: dict[str, Any]
    """What the user chose."""
    formats: dict[str, str] = {}
    """What intake found, which settles a later file that is too short to tell."""

    @property
    def key(self) -> Key:
        return (self.table, *unordered(self.headers))


class NamedRecord(Record):
    name: Code

    @property
    def key(self) -> Key:
        return (self.name,)


class StoredGroup(NamedRecord):
    KIND = "group"
    products: tuple[Code, ...]


class GroupWhatIf(NamedRecord):
    KIND = "what_if"
    what_if: dict[str, Any]


class SupplierWhatIf(GroupWhatIf):
    KIND = "supplier_what_if"


class SavedScenario(NamedRecord):
    KIND = "scenario"
    scenario: dict[str, Any]


class Setting(NamedRecord):
    KIND = "setting"
    value: str | float | None


class PairOverride(Record):
    KIND = "override"
    products: tuple[Code, Code]
    dependent: bool
    reason: str

    @property
    def key(self) -> Key:
        return unordered(self.products)


class Rejection(Record):
    KIND = "rejection"
    products: tuple[Code, ...]

    @property
    def key(self) -> Key:
        return unordered(self.products)


class FactorEdit(Record):
    KIND = "factor"
    runs_out: Code
    bought_instead: Code
    factor: float = Field(ge=0, le=1)

    @property
    def key(self) -> Key:
        return (fold(self.runs_out), fold(self.bought_instead))


class Located(Record):
    product: Code
    location: str = ""

    @property
    def place(self) -> Key:
        return (fold(self.product), fold(self.location))


class TermEdit(Located):
    KIND = "term"
    field: Code
    value: float | str

    @property
    def key(self) -> Key:
        return (*self.place, self.field)


class Span(Located):
    start: date
    end: date | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end is not None and self.end < self.start:
            raise ValueError(f"The end, {self.end}, is before the start, {self.start}")
        return self


class StockoutEdit(Span):
    KIND = "stockout"
    end: date
    verdict: Literal["confirmed", "removed", "added"]

    @property
    def key(self) -> Key:
        return (*self.place, self.start.isoformat())


class Row(Located):
    """An order or event that was typed in, or that stands in for a row of the current file."""

    id: Code
    removed: bool = False

    @property
    def key(self) -> Key:
        return (self.id,)


class OrderLine(Row):
    KIND = "order"
    quantity: float = Field(ge=0)
    """Units still to arrive, before any receipts file is taken off."""
    due: date | None = None
    promised: date | None = None
    """The first due date, if it has been moved since."""
    placed: date | None = None
    number: int | None = None
    supplier: str = ""
    denied: float = 0.0
    """A surplus in the counts that someone has said is not this delivery."""


class EventLine(Row, Span):
    """A row of the events table, or of an outages table."""

    KIND = "event"
    product: str = ""
    kind: Literal["delay", "recall", "promotion", "closed", "delist", "launch"] = "delay"
    supplier: str = ""
    category: str = ""
    name: str = ""
    price: float | None = Field(default=None, ge=0)
    discount: float | None = Field(default=None, ge=0, le=1)
    advertised: bool = True
    lift: float | None = Field(default=None, ge=0)
    like: str = ""

    def check_entry(self) -> None:
        """What a person's entry must have beyond that, to have any effect."""
        if self.kind == "launch" and not self.product:
            raise InputError("Give the new product's code.")
        if self.kind in ("promotion", "closed") and self.end is None:
            raise InputError("Give the last day.")
        if self.lift is not None and self.kind not in ("promotion", "launch"):
            raise InputError("Only a promotion or a launch has a lift. Leave it blank.")
        if self.price == 0 or self.discount == 1:
            raise InputError("A promotion cannot give the product away. Enter its price.")


Edits = dict[Address, Record | None]
"""The new value at each address. None deletes."""


def putting(records: Iterable[Record]) -> Edits:
    return {record.address: record for record in records}


def first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    problem = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not fault["loc"]:
        return f"{problem}."
    field = str(fault["loc"][0]).replace("_", " ")
    if fault["type"] == "missing":
        return f"Give the {field}."
    return f"The {field} cannot be '{fault['input']}': {problem}."
