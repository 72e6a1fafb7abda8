"""Sources of turbulence, from the power that rotors and bodies leave as fluctuations."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wakeflow.foam.ambient import ISOTROPIC
from wakeflow.foam.closures import C_MU, CLOSURES, Closure
from wakeflow.foam.grid import Array, Cells, Grid

_DECAY = CLOSURES["k-epsilon"].constants["C2"] - 1


@dataclass(frozen=True)
class ZoneSource:
    """For each field, `constant + factor * value` is added to its rate of change in a zone."""

    zone: str
    rates: dict[str, tuple[float | Array, float]]


@dataclass(frozen=True)
class Eddies:
    """Turbulence that the air gains on passing through a zone."""

    k: float
    epsilon: float

    @classmethod
    def of_vortices(cls, k: float, wavelength: float) -> "Eddies":
        """A periodic row of shed vortices, whose size k^1.5 / epsilon is half a wavelength."""
        return cls(k, k**1.5 / (wavelength / 2))

    @classmethod
    def of_viscosity(cls, k: float, eddy_viscosity: float) -> "Eddies":
        return cls(k, C_MU * k**2 / eddy_viscosity if k > 0 else 0.0)

    def after(self, seconds: float) -> "Eddies":
        """What is left after free decay."""
        age = 1 + _DECAY * seconds * self.epsilon / self.k if self.k > 0 else 1.0
        return Eddies(self.k * age ** (-1 / _DECAY), self.epsilon * age ** (-1 - 1 / _DECAY))


@dataclass(frozen=True)
class Zone:
    """Cells that share one source of turbulence."""

    name: str
    cells: Cells
    volume: float
    # The area that the flow sees.
    area: float

    @classmethod
    def of(cls, name: str, cells: Cells, grid: Grid) -> "Zone":
        x, half = grid.centres[cells, 0], grid.thickness[cells] / 2
        volume = float(grid.volumes[cells].sum())
        return cls(name, cells, volume, volume / float((x + half).max() - (x - half).min()))

    def source(
        self, eddies: Iterable[Eddies], speed: float, present_k: float, closure: Closure
    ) -> ZoneSource:
        """The source that gives these eddies to the air crossing the zone at `speed`."""
        k, epsilon = np.sum([(each.k, each.epsilon) for each in eddies], axis=0)
        renewal = speed * self.area / self.volume
        scale = (renewal * epsilon, 0.0)
        if closure.scale_field == "omega" and k > 0:
            # Omega is epsilon over k: the air leaves with a mean of its own omega and the eddies',
            # weighted by energy. OpenFOAM lags a sink by an iteration, so that is kept mild.
            weight = k / (k + max(present_k - k / 2, 0.0))
            dilution = -np.log1p(-min(weight, 0.7))
            gain = weight * closure.scale_from(k, epsilon) * dilution / -np.expm1(-dilution)
            scale = (renewal * gain, -renewal * dilution)
        energy = (energy_rate(renewal * k, closure), 0.0)
        return ZoneSource(self.name, {closure.energy_field: energy, closure.scale_field: scale})


def energy_rate(k_rate: float, closure: Closure) -> float | Array:
    """A rate of k as one of the closure's own field, shared equally by the normal stresses."""
    return 2 / 3 * k_rate * ISOTROPIC if closure.solves_stresses else k_rate
