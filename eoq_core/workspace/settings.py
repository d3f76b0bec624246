"""The choices that hold for a whole workspace."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from eoq_core.errors import InputError
from eoq_core.schema.countries import country_names
from eoq_core.schema.product_fields import LONGEST_REVIEW_PERIOD, check_term
from eoq_core.steps.step3_factors.prior import DEFAULT_OVERALL_SHARE
from eoq_core.workspace.storage.records import Setting, first_fault
from eoq_core.workspace.storage.state import State


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    currency: str = Field(default="", max_length=8)
    method: Literal["regression", "gap"] = "regression"
    overall_share: float = Field(default=DEFAULT_OVERALL_SHARE, ge=0, le=1)
    """The share of unmet demand assumed to move, for a product that has never run out."""
    service_level: Annotated[float, Field(ge=0.5, lt=1)] | Literal["best"] = 0.95
    """A share, or "best" for the level that costs each product least."""
    lowest_level: float = Field(default=0.5, ge=0.5, lt=1)
    """No product's least-cost service level is lower, however good its substitutes are."""
    review_period: float | None = Field(default=None, ge=0, le=LONGEST_REVIEW_PERIOD)
    order_days: str = ""
    """With `review_period`, the calendar of products for which nobody states one."""
    policy: Literal["default", "adjusted", "lookahead"] = "lookahead"
    """The one that the order list follows."""
    country: str = ""
    """The ISO code of the country whose public holidays the forecast learns."""
    today: date | None = None
    """The day that orders are planned for, if it is not the calendar's."""

    @classmethod
    def checked(cls, **fields: Any) -> Self:
        try:
            return cls(**fields)
        except ValidationError as error:
            raise InputError(first_fault(error)) from None

    @field_validator("country")
    @classmethod
    def _has_holidays(cls, code: str) -> str:
        code = {"UK": "GB"}.get(code.upper(), code.upper())
        if code and code not in country_names():
            raise ValueError("its holidays are not known. Give a two-letter code, such as DE or US")
        return code

    @field_validator("order_days")
    @classmethod
    def _named_in_full(cls, text: str) -> str:
        return str(check_term("order_days", text))


def settings_in(state: State) -> Settings:
    return Settings.model_validate({each.name: each.value for each in state.every(Setting)})
