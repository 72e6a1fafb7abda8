"""Between the free wind and the wind that the rotor has slowed and turned, by BEM."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.errors import InputError, RunError
from wakeflow.rotor import Rotor, solve_bem

_WIND_OVER_BLADE_SPEED = np.geomspace(0.04, 2.0, 120)


@dataclass(frozen=True)
class Induction:
    """Steady BEM at one radius. All three winds are tabulated over the blade's speed there."""

    free: np.ndarray
    axial: np.ndarray
    tangential: np.ndarray

    def local_wind(
        self, free_wind: ArrayLike, blade_speed: ArrayLike
    ) -> tuple[np.ndarray, np.ndarray]:
        """U(1 − a) along the shaft and −a′Ωr along the blade's motion; NaN beyond the table."""
        ratio = np.asarray(free_wind, dtype=float) / blade_speed
        axial, tangential = (
            np.interp(ratio, self.free, local, left=np.nan, right=np.nan) * blade_speed
            for local in (self.axial, self.tangential)
        )
        return axial, tangential

    def free_wind(self, axial: ArrayLike, blade_speed: ArrayLike) -> np.ndarray:
        """The U for which U(1 − a) is the axial wind; NaN where there is none, or several."""
        ratio = np.asarray(axial, dtype=float) / blade_speed
        above = self.axial > ratio[..., None]
        crossings = above[..., 1:] != above[..., :-1]
        i = crossings.argmax(axis=-1)
        free = (
            self.free[i] + (ratio - self.axial[i]) * (np.diff(self.free) / np.diff(self.axial))[i]
        )
        return np.where(crossings.sum(axis=-1) == 1, free, np.nan) * blade_speed


def rotor_induction(
    rotor: Rotor,
    radius: float,
    rpm: float,
    pitch_deg: float = 0.0,
    kinematic_viscosity: float = 1.5e-5,
) -> Induction:
    """Tabulate the induction at a radius. The rotor speed only sets the Reynolds number."""
    if not rotor.root_radius < radius < rotor.radius:
        raise InputError(
            f"the probe's radius of {radius:g} m is off the blade, which runs from "
            f"{rotor.root_radius:g} to {rotor.radius:g} m; check probe.radius and turbine.number"
        )

    def rows(ratios: np.ndarray) -> list[tuple[float, float, float]]:
        winds = ratios * rpm * np.pi / 30 * radius
        try:
            bem = solve_bem(rotor, winds, rpm, pitch_deg, kinematic_viscosity=kinematic_viscosity)
        except RunError:
            # In the lightest winds a blade may act as a propeller, which BEM cannot solve.
            if ratios.size < _WIND_OVER_BLADE_SPEED.size / 2:
                raise
            return rows(ratios[10:])
        return [
            (ratio, ratio * (1 - np.interp(radius, bem.r, a)), -np.interp(radius, bem.r, swirl))
            for ratio, a, swirl in zip(
                ratios, bem.axial_induction, bem.tangential_induction, strict=True
            )
        ]

    return Induction(*np.array(rows(_WIND_OVER_BLADE_SPEED)).T)
