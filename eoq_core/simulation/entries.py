"""What a scenario lists: products, factors, outages and open orders."""

from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from eoq_core.errors import InputError
from eoq_core.simulation.limits import MAX_AMOUNT, MAX_LEAD_TIME
from eoq_core.simulation.problems import describe_problems

Code = Annotated[str, Field(min_length=1)]
Amount = Annotated[float, Field(ge=0, le=MAX_AMOUNT)]
Share = Annotated[float, Field(ge=0, le=1)]
PeriodNumber = Annotated[int, Field(ge=0, le=100_000)]


class Entry(BaseModel):
    """An immutable, checked part of a scenario."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, populate_by_name=True
    )

    @classmethod
    def checked(cls, document: Any) -> Self:
        """Build one from a dict; what is wrong with it is an `InputError`."""
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            raise InputError(describe_problems(error, document)) from None

    def changed(self, **fields: Any) -> Self:
        """A checked copy with other values for `fields`."""
        return self.checked(dict(self) | fields)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        """A misspelt key would silently leave its default in force. Null means "not given"."""
        if not isinstance(given, dict):
            return given
        keys = [field.serialization_alias or name for name, field in cls.model_fields.items()]
        for key, value in given.items():
            if key not in keys and key not in cls.model_fields:
                close = get_close_matches(str(key).lower(), keys, n=1)
                fix = f'Did you mean "{close[0]}"? If not, remove it' if close else "Remove it"
                raise ValueError(f'"{key}" is not a known key. {fix}')
            if isinstance(value, bool):
                raise ValueError(f'"{key}" cannot be true or false; give its value')
        return {key: value for key, value in given.items() if value is not None}


class Product(Entry):
    """Demand and lead time are in the scenario's periods; holding cost is per unit and year."""

    product: Code
    name: str = ""
    demand: Amount
    demand_sd: Amount = 0.0
    on_hand: Annotated[float, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT)]
    lead_time: Annotated[float, Field(ge=0, le=MAX_LEAD_TIME)]
    order_quantity: Amount | None = None
    order_cost: Amount = 0.0
    holding_cost: Amount = 0.0
    price: Amount = 0.0
    cost: Amount = 0.0
    penalty: Amount = 0.0
    pack_size: Amount = 0.0
    min_order: Amount = 0.0
    supplier: str = ""
    assumed: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """What people call the product."""
        return self.name or self.product

    @model_validator(mode="after")
    def _can_be_ordered(self) -> Self:
        has_eoq = self.order_cost > 0 and self.holding_cost > 0
        has_lot = self.order_quantity or self.pack_size or self.min_order
        if self.demand > 0 and not (has_eoq or has_lot):
            raise ValueError(
                'give an "order_quantity" above 0, or both "order_cost" and "holding_cost" above 0 '
                "so that the EOQ can stand in"
            )
        return self


class Factor(Entry):
    """The share of `from_`'s unmet demand that moves to `to`, with its 90% interval if known."""

    from_: Code = Field(validation_alias="from", serialization_alias="from")
    to: Code
    factor: Share
    low: Share | None = None
    high: Share | None = None
    basis: str = ""

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.from_ == self.to and self.factor > 0:
            raise ValueError("a product cannot be its own substitute; remove this factor")
        if (self.low is None) != (self.high is None):
            raise ValueError('give both "low" and "high", or neither')
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError('"low" is above "high"; swap them')
        return self


class Outage(Entry):
    """Deliveries due in `start`..`end` are held until `end + 1`; a recall also clears the shelf."""

    product: Code
    kind: Literal["delay", "recall"] = "delay"
    start: PeriodNumber
    end: PeriodNumber
    expected_end: PeriodNumber | None = None

    @property
    def told_end(self) -> int:
        """The end that the planner is told."""
        return self.end if self.expected_end is None else self.expected_end

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        for key, end in (("end", self.end), ("expected_end", self.expected_end)):
            if end is not None and end < self.start:
                raise ValueError(f'"{key}" must be {self.start} (the start) or later, not {end}')
        return self


class OpenOrder(Entry):
    """An order placed before period 0. One that is overdue arrives in period 1."""

    product: Code
    quantity: Amount
    due: int
