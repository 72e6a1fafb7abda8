"""How the flow is modelled, meshed and solved."""

import difflib
from typing import Literal, Self

from pydantic import Field, model_validator

from wakeflow.files import StrictModel
from wakeflow.foam.closures import CLOSURES, GIBSON_LAUNDER, Closure, ClosureName

_MAY_BE_ZERO = {"C1s", "C3", "C3s", "C4", "C5", "Cref1", "Cref2", "couplingFactor"}


class Model(StrictModel):
    """The rotor model and the turbulence closure."""

    rotor: Literal["disk", "mrf", "sliding"] = Field(
        "disk", description="An actuator disk, or resolved blades: frozen, or on a sliding mesh."
    )
    closure: ClosureName = Field("k-omega-sst", description="The turbulence closure.")
    rotor_turbulence: bool = Field(
        True, description="Whether a disk sheds the turbulence of its tip vortices and blade wakes."
    )
    lrr_constants: Literal["openfoam", "gibson-launder"] = Field(
        "openfoam", description="The set of constants that `lrr` starts from."
    )
    constants: dict[ClosureName, dict[str, float]] = Field(
        {}, description="Constants by closure and OpenFOAM's name: `{k-epsilon: {Cmu: 0.033}}`."
    )

    def resolved_closure(self) -> Closure:
        closure = CLOSURES[self.closure]
        if self.closure == "lrr" and self.lrr_constants == "gibson-launder":
            closure = closure.with_constants(GIBSON_LAUNDER)
        return closure.with_constants(self.constants.get(self.closure, {}))

    @model_validator(mode="after")
    def _known_constants(self) -> Self:
        # OpenFOAM would ignore a misspelt constant without a word.
        for closure, constants in self.constants.items():
            known = CLOSURES[closure].constants
            for name, value in constants.items():
                if name not in known:
                    close = difflib.get_close_matches(name, known, n=1, cutoff=0.5)
                    hint = f"did you mean {close[0]!r}? " if close else ""
                    raise ValueError(
                        f"constants: {closure} has no {name!r}; {hint}It has {', '.join(known)}"
                    )
                if value <= 0 and name not in _MAY_BE_ZERO:
                    raise ValueError(f"constants: {name} of {closure} must be above zero")
        return self


class Mesh(StrictModel):
    """The mesh's resolution."""

    cells_per_diameter: float = Field(
        24, ge=6, le=200, description="Cells across a rotor. Every other cell size follows it."
    )
    grid_study: bool = Field(
        False, description="Also solve on two coarser meshes, for the grid convergence index."
    )
    refinement_ratio: float = Field(
        1.4, ge=1.2, le=3, description="Ratio of cell sizes between the grid study's meshes."
    )

    @model_validator(mode="after")
    def _coarsest_is_usable(self) -> Self:
        least = 6 * self.refinement_ratio**2
        if self.grid_study and self.cells_per_diameter < least:
            raise ValueError(f"a grid study needs `cells_per_diameter` of at least {least:.3g}")
        return self


class Solver(StrictModel):
    """When a solve ends, and on how many processes it runs."""

    tolerance: float = Field(
        1e-3,
        ge=1e-7,
        le=0.02,
        description="A steady run has settled when no cell's velocity will change by more than "
        "this share of U∞, and no load by more than this share of itself.",
    )
    max_iterations: int = Field(
        2000,
        ge=1,
        le=1_000_000,
        description="A steady run that has not settled by then has failed.",
    )
    ranks: int | None = Field(
        None, ge=1, le=100_000, description="MPI ranks of each solve. Default: by the mesh's size."
    )
