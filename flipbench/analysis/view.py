"""The choices that shape a figure or a summary."""

from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

FigureKind: TypeAlias = Literal["convergence", "speedup", "scaling", "scalability", "ecdf", "distribution"]
Axis: TypeAlias = Literal["time", "steps"]

_Whole = Annotated[int, Field(gt=-(2**63), lt=2**63)]
_Real = Annotated[float, Field(ge=-1e300, le=1e300)]


class View(BaseModel):
    """Every option has a default, and a figure ignores those that do not apply to it."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    instance_id: str | None = Field(
        default=None, description="The instance of one-instance figures and of `target`. Default: the first."
    )
    baseline: str | None = Field(
        default=None, description="The label of the configuration that others are compared with. Default: the first."
    )
    x: Axis = Field(default="time", description="Measure effort in seconds or in the solver's steps.")
    y: Literal["value", "gap"] = Field(default="value", description="Show values, or their gap in percent.")
    seeds: Literal["folded", "single"] = Field(
        default="folded", description="Fold seeds into a median and interdecile band, or show each run."
    )
    log_x: bool | None = Field(default=None, description="Default: what suits the figure.")
    log_y: bool | None = Field(default=None, description="Default: what suits the figure.")
    time: float | None = Field(
        default=None, gt=0, le=1e12, description="Take the summary and distribution at this second. Default: the end."
    )
    target: _Whole | _Real | None = Field(default=None, description="The value to reach on the chosen instance.")
    target_gap: float | None = Field(
        default=None, ge=0, le=1000, description="The value to reach on every instance, as a gap in percent."
    )
    scale_by: Literal["auto", "threads", "members"] = Field(default="auto", description="The scaling figure's x axis.")
    compare_by: Literal["value", "time"] = Field(
        default="value", description="Test and rank configurations by value, or by time to target."
    )
