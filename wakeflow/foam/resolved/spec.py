"""The study's `resolved` key, and the mesh presets that it names."""

from dataclasses import dataclass, replace
from math import log
from typing import Literal, Self

from pydantic import Field, model_validator

from wakeflow.files import StrictModel

_GIRTH_IN_CHORDS = 5.3  # of a block that reaches half a chord out from its section


@dataclass(frozen=True)
class BlockCounts:
    """The block round a blade. `first_layer` is over the chord."""

    faces_a_side: int
    layers: int
    first_layer: float
    span_cells: int

    @property
    def octree_cells_per_chord(self) -> float:
        """Of the cells that the block is joined to, which are about as wide as its outer faces.

        A face that takes in a wake from several finer ones keeps its flow but not its momentum.
        At twice the width, a stalled rotor loses over 2 % of its thrust there.
        """
        return 2 * self.faces_a_side / _GIRTH_IN_CHORDS

    def starting_at(self, first_layer: float) -> "BlockCounts":
        """With as many more layers as keep their growth about the same."""
        growth = (0.1 / self.first_layer) ** (1 / self.layers)
        more = round(log(self.first_layer / first_layer, growth))
        return replace(self, first_layer=first_layer, layers=max(3, self.layers + more))


@dataclass(frozen=True)
class Preset:
    """Cell sizes at 24 cells per diameter; `mesh.cells_per_diameter` scales them all."""

    block: BlockCounts | None
    # Of blades without a block. Hubs, roots and other bodies get their sizes from it too.
    blade_cells_per_chord: int
    layers: int
    # Cells per rotor diameter: 6, 12, 24, 48 or 96, the sizes that an octree offers.
    tips: int
    near_wake: int
    far_wake: int
    # In rotor diameters.
    tips_length: float
    near_wake_length: float


_BLOCKS = {
    "coarse": BlockCounts(30, 13, 0.003, span_cells=20),
    "medium": BlockCounts(45, 18, 0.002, span_cells=30),
    "thesis": BlockCounts(80, 28, 0.001, span_cells=70),
}
PRESETS = {
    "tiny": Preset(None, 6, 1, 12, 12, 6, tips_length=0.5, near_wake_length=1),
    "coarse": Preset(_BLOCKS["coarse"], 12, 2, 48, 24, 12, tips_length=0.6, near_wake_length=1.5),
    "medium": Preset(_BLOCKS["medium"], 24, 3, 48, 24, 12, tips_length=0.6, near_wake_length=3.5),
    "thesis": Preset(_BLOCKS["thesis"], 48, 6, 96, 48, 24, tips_length=3, near_wake_length=3.5),
}


class ResolvedSpec(StrictModel):
    """Settings of the rotor models `mrf` and `sliding`."""

    preset: Literal["tiny", "coarse", "medium", "thesis"] = Field(
        "coarse", description="Size of the mesh. `tiny` only shows that a study runs."
    )
    blade_mesh: Literal["fitted", "octree"] = Field(
        "fitted",
        description="`fitted` lays a block of cells round each blade. `octree` cuts the blades "
        "out of cubes, which misses their leading edges and much of the torque.",
    )
    first_layer: float | None = Field(
        None,
        ge=1e-5,
        le=0.05,
        description="Height of a fitted block's cells at the wall, over the chord, in place of "
        "the preset's.",
    )
    layers: int | None = Field(
        None,
        ge=0,
        le=20,
        description="Prism layers on blades that have no fitted block, in place of the preset's. "
        "Nacelles, towers and the arm get half as many.",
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

    @model_validator(mode="after")
    def _first_layer_has_a_block(self) -> Self:
        if self.first_layer and not self.wants_blocks:
            raise ValueError("`first_layer` needs `blade_mesh: fitted` and a preset above `tiny`")
        return self

    @property
    def wants_blocks(self) -> bool:
        return self.blade_mesh == "fitted" and PRESETS[self.preset].block is not None
