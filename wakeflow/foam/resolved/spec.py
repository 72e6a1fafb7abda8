"""The study's `resolved` key, and the mesh presets that it names."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import Field, model_validator

from wakeflow.files import StrictModel


@dataclass(frozen=True)
class Preset:
    """Cell sizes at 24 cells per diameter; `mesh.cells_per_diameter` scales them all."""

    blade_cells_per_chord: int
    layers: int
    # Cells per rotor diameter: 6, 12, 24, 48 or 96, the sizes that an octree offers.
    tips: int
    near_wake: int
    far_wake: int
    # In rotor diameters.
    tips_length: float
    near_wake_length: float


PRESETS = {
    "tiny": Preset(6, 1, 12, 12, 6, tips_length=0.5, near_wake_length=1),
    "coarse": Preset(12, 2, 48, 24, 12, tips_length=0.6, near_wake_length=1.5),
    "medium": Preset(24, 3, 48, 24, 12, tips_length=0.6, near_wake_length=3.5),
    "thesis": Preset(48, 6, 96, 48, 24, tips_length=3, near_wake_length=3.5),
}


class ResolvedSpec(StrictModel):
    """Settings of the rotor models `mrf` and `sliding`."""

    preset: Literal["tiny", "coarse", "medium", "thesis"] = Field(
        "coarse", description="Size of the mesh. `tiny` only shows that a study runs."
    )
    layers: int | None = Field(
        None, ge=0, le=20, description="Prism layers on the blades, in place of the preset's."
    )
    trailing_edge: float = Field(
        0.02, ge=0.002, le=0.1, description="Least thickness of the trailing edge, over the chord."
    )
    degrees_per_step: float = Field(
        2.0, gt=0, le=10, description="Turn of the fastest rotor in one sliding-mesh time step."
    )
    revolutions: float = Field(
        10.0, gt=0, description="Length of a sliding-mesh run, in turns of the first rotor."
    )
    averaged_revolutions: int | None = Field(
        None,
        ge=1,
        description="Whole turns at the end of the run that are averaged. Default: half the run.",
    )

    @model_validator(mode="after")
    def _average_fits(self) -> Self:
        if self.averaged_revolutions and self.averaged_revolutions > self.revolutions:
            raise ValueError("averaged_revolutions cannot exceed revolutions")
        return self
