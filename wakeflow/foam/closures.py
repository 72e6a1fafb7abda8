"""The turbulence closures: OpenFOAM's name for each, its fields and its constants."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

ClosureName = Literal["k-omega-sst", "k-epsilon", "lrr", "ssg"]

# Defines the length scale in epsilon = C_MU^0.75 k^1.5 / length, whatever the closure's own Cmu.
C_MU = 0.09


@dataclass(frozen=True)
class Closure:
    """A closure with the constants of one run."""

    model: str
    energy_field: Literal["k", "R"]
    scale_field: Literal["epsilon", "omega"]
    # Names the constant that sets the decay of unsheared turbulence.
    decay_constant: str
    # Cost of one cell and iteration, relative to a two-equation model.
    relative_cost: float
    constants: Mapping[str, float] = field(repr=False)

    @property
    def fields(self) -> tuple[str, str]:
        return self.energy_field, self.scale_field

    @property
    def solves_stresses(self) -> bool:
        return self.energy_field == "R"

    def with_constants(self, constants: Mapping[str, float]) -> "Closure":
        return replace(self, constants={**self.constants, **constants})

    def scale_from(self, k: Any, epsilon: Any) -> Any:
        """The value of the closure's scale field: epsilon itself, or omega."""
        if self.scale_field == "epsilon":
            return epsilon
        return epsilon / (self.constants["betaStar"] * k)

    def scale_decay(self, k: float, epsilon: float) -> float:
        """The rate at which the scale field falls in unsheared turbulence."""
        constant = self.constants[self.decay_constant]
        if self.scale_field == "epsilon":
            return constant * epsilon**2 / k
        return float(constant * self.scale_from(k, epsilon) ** 2)

    def properties(self, *, has_walls: bool) -> dict[str, Any]:
        """The content of constant/turbulenceProperties."""
        coefficients: dict[str, Any] = dict(self.constants)
        if self.model == "LRR":
            # A slip wall stands for open air or a boundary layer left out, and reflects nothing.
            coefficients["wallReflection"] = has_walls
        ras = {"RASModel": self.model, "turbulence": True, "printCoeffs": True}
        return {"simulationType": "RAS", "RAS": {**ras, f"{self.model}Coeffs": coefficients}}


# The constants are OpenFOAM's defaults, except couplingFactor: its default of 0 leaves neighbouring
# cells uncoupled by the stresses, which permits saw-tooth profiles.
# fmt: off
CLOSURES: dict[str, Closure] = {
    "k-omega-sst": Closure("kOmegaSST", "k", "omega", "beta2", 1.0, {
        "alphaK1": 0.85, "alphaK2": 1.0, "alphaOmega1": 0.5, "alphaOmega2": 0.856,
        "gamma1": 5 / 9, "gamma2": 0.44, "beta1": 0.075, "beta2": 0.0828, "betaStar": 0.09,
        "a1": 0.31, "b1": 1.0, "c1": 10.0,
    }),
    "k-epsilon": Closure("kEpsilon", "k", "epsilon", "C2", 0.9, {
        "Cmu": 0.09, "C1": 1.44, "C2": 1.92, "C3": 0.0, "sigmak": 1.0, "sigmaEps": 1.3,
    }),
    "lrr": Closure("LRR", "R", "epsilon", "Ceps2", 2.0, {
        "Cmu": 0.09, "C1": 1.8, "C2": 0.6, "Ceps1": 1.44, "Ceps2": 1.92, "Cs": 0.25, "Ceps": 0.15,
        "kappa": 0.41, "Cref1": 0.5, "Cref2": 0.3, "couplingFactor": 1.0,
    }),
    "ssg": Closure("SSG", "R", "epsilon", "Ceps2", 2.0, {
        "Cmu": 0.09, "C1": 3.4, "C1s": 1.8, "C2": 4.2, "C3": 0.8, "C3s": 1.3, "C4": 1.25, "C5": 0.4,
        "Ceps1": 1.44, "Ceps2": 1.92, "Cs": 0.25, "Ceps": 0.15, "couplingFactor": 1.0,
    }),
}
# fmt: on

# Gibson and Launder's set as in Jackson (2016), chapter 7. LRR diffuses by the stress tensor, so
# Cs and Ceps are those that equal Cmu/sigma in isotropic turbulence (sigma 0.82 and 1), and kappa
# is the one that gives the wall-reflection length constant Cl = kappa / Cmu^0.75 = 2.5.
GIBSON_LAUNDER = {
    "Cmu": 0.0655,
    "C1": 1.8,
    "C2": 0.6,
    "Ceps1": 1.44,
    "Ceps2": 1.92,
    "Cref1": 0.5,
    "Cref2": 0.3,
    "Cs": 1.5 * 0.0655 / 0.82,
    "Ceps": 1.5 * 0.0655 / 1.0,
    "kappa": 2.5 * 0.0655**0.75,
}


def dissipation(k: Any, length_scale: Any) -> Any:
    """Epsilon of turbulence with energy `k` and the given length scale."""
    return C_MU**0.75 * k**1.5 / length_scale
