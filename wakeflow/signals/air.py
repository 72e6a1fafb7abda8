"""Properties of air near room conditions."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["GAS_CONSTANT", "HEAT_CAPACITY_RATIO", "ZERO_CELSIUS", "density", "dynamic_viscosity"]

GAS_CONSTANT = 287.053  # J/(kg K), dry air
HEAT_CAPACITY_RATIO = 1.4
ZERO_CELSIUS = 273.15
_WATER_TO_AIR_MOLAR_MASS = 0.62198


def density(
    pressure_pa: ArrayLike, temperature_c: ArrayLike, relative_humidity: ArrayLike = 0.0
) -> NDArray[np.float64]:
    """Ideal-gas density in kg/m³; the humidity is a fraction, with Magnus's vapour pressure."""
    celsius = np.asarray(temperature_c, dtype=float)
    saturation = 610.94 * np.exp(17.625 * celsius / (celsius + 243.04))
    vapour = np.asarray(relative_humidity, dtype=float) * saturation
    dry_equivalent = np.asarray(pressure_pa, dtype=float) - (1 - _WATER_TO_AIR_MOLAR_MASS) * vapour
    return dry_equivalent / (GAS_CONSTANT * (celsius + ZERO_CELSIUS))


def dynamic_viscosity(temperature_c: ArrayLike) -> NDArray[np.float64]:
    """Sutherland's law with the constants of the 1976 US Standard Atmosphere, in Pa s."""
    kelvin = np.asarray(temperature_c, dtype=float) + ZERO_CELSIUS
    return 1.458e-6 * kelvin**1.5 / (kelvin + 110.4)
