"""The choices that hold for a whole workspace."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from eoq_core.steps.step3_factors.prior import DEFAULT_OVERALL_SHARE
from eoq_core.workspace.storage.records import Setting
from eoq_core.workspace.storage.state import State


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    currency: str = Field(default="", max_length=8)
    method: Literal["regression", "gap"] = "regression"
    overall_share: float = Field(default=DEFAULT_OVERALL_SHARE, ge=0, le=1)
    """The share of unmet demand assumed to move, for a product that has never run out."""
    service_level: float = Field(default=0.95, ge=0.5, lt=1)
    today: date | None = None
    """The day that orders are planned for, if it is not the calendar's."""


def settings_in(state: State) -> Settings:
    return Settings.model_validate({each.name: each.value for each in state.every(Setting)})
