"""The `[skills]` table of a site file."""

from pydantic import BaseModel, ConfigDict, Field


class SkillSettings(BaseModel):
    """How skill models are fitted and kept."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    pooled: bool = Field(False, description="Use one model for everybody, and learn nothing per picker.")
    retention_days: float = Field(90, gt=0, description="How long a picker's finished batches are kept.")
