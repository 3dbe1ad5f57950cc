"""The `[skills]` table of a site file."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class SkillSettings(BaseModel):
    """How skill models are fitted and kept."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    pooled: bool = Field(False, description="Use one model for everybody, and learn nothing per picker.")
    retention_days: float = Field(90, gt=0, description="How long a picker's finished batches are kept.")
    form: Literal["auto", "loglinear", "additive"] = Field(
        "auto", description="The model's form. `auto` takes the one with the lower held-out error."
    )
    half_life_batches: float = Field(
        1000, ge=10, le=10_000, description="A batch counts half after this many more by the same picker."
    )
    pace_drift: float = Field(
        0.004, ge=0, le=0.2, description="By what share a settled picker's pace may change with each batch."
    )
    refit_batches: int = Field(1000, ge=40, description="The most batches that finish between two refits.")
    min_orders: int = Field(2, ge=1, description="A past batch with fewer orders is taken for a pallet pick.")
    min_seconds: float = Field(5, gt=0, description="A shorter batch was signed off, not picked.")
    max_speed_kmh: float = Field(10, gt=0, description="A batch with a higher mean speed teaches nothing.")
    max_order_mass_kg: float = Field(600, gt=0, description="A past batch this heavy per order is left out.")
    max_seconds: float = Field(7200, gt=0, description="A longer batch is taken to include a break.")
