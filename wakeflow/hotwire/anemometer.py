"""The bridge's overheat, its temperature correction, and the calibrator's jet speed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.errors import InputError
from wakeflow.signals.air import GAS_CONSTANT, HEAT_CAPACITY_RATIO, ZERO_CELSIUS

_BRIDGE_RATIO = 20

# Dantec 54H10 with its 120 mm² nozzle, after Jackson 2016, equations 5.2 to 5.12.
_STEINHART_HART = (1.12822e-3, 2.34289e-4, 8.69243e-8)
_CHAMBER_OVER_JET_SPEED = 0.97 * 121 / 3117
_NOZZLE_DIAMETER = 0.0124
_NOZZLE_REYNOLDS = (0, 10e3, 12e3, 22e3, 25e3, 30e3, 35e3, 45e3, 60e3)
_NOZZLE_LOSS = (0.0091, 0.0114, 0.0230, 0.0256, 0.0262, 0.0238, 0.0157, 0.0109, 0.0100)


@dataclass(frozen=True)
class Overheat:
    """What to set on a 20:1 bridge."""

    wire_ohm: float
    total_ohm: float
    decade_ohm: float
    ratio: float


def overheat(
    resistance_20_ohm: float,
    wire_c: float,
    *,
    flow_c: float = 20.0,
    coefficient_per_k: float = 0.0036,
    leads_ohm: float = 0.0,
) -> Overheat:
    """The settings that hold a wire at `wire_c`; `leads_ohm` is lead, support and cable."""
    hot, cold = (resistance_20_ohm * (1 + coefficient_per_k * (t - 20)) for t in (wire_c, flow_c))
    if not (0 < cold < hot < np.inf and coefficient_per_k > 0 and 0 <= leads_ohm < np.inf):
        raise InputError(
            "overheat needs positive resistances, a positive temperature coefficient, "
            "and a wire hotter than the flow"
        )
    total = hot + leads_ohm
    return Overheat(hot, total, _BRIDGE_RATIO * total, hot / cold - 1)


def correct_temperature(
    voltage: ArrayLike, wire_c: float, flow_c: ArrayLike, reference_c: float
) -> np.ndarray:
    """The bridge voltage that the same speed would give in air at `reference_c`."""
    flow = np.asarray(flow_c, dtype=float)
    if wire_c <= max(flow.max(), reference_c):
        raise InputError(
            f"the wire at {wire_c:g} °C is no hotter than the air at "
            f"{max(flow.max(), reference_c):g} °C; give all temperatures in °C"
        )
    return np.asarray(voltage) * np.sqrt((wire_c - reference_c) / (wire_c - flow))


def thermistor_temperature(resistance_ohm: ArrayLike) -> np.ndarray:
    """The calibrator's air temperature in °C."""
    first, second, third = _STEINHART_HART
    logarithm = np.log(resistance_ohm)
    return 1 / (first + second * logarithm + third * logarithm**3) - ZERO_CELSIUS


def calibrator_speed(
    nozzle_dp_pa: ArrayLike, thermistor_ohm: ArrayLike, barometer_pa: ArrayLike
) -> np.ndarray:
    """The jet's speed: isentropic flow, corrected for the chamber's speed and the nozzle's loss."""
    difference, ambient = np.asarray(nozzle_dp_pa, float), np.asarray(barometer_pa, float)
    celsius = thermistor_temperature(thermistor_ohm)
    kelvin = celsius + ZERO_CELSIUS
    estimate = _isentropic_speed((ambient + difference) / ambient, kelvin)
    density = (ambient + difference) / (GAS_CONSTANT * kelvin)
    # The loss table was made with this fit to the viscosity, so Sutherland's law is not used.
    viscosity = (17.145 + 0.0497 * celsius - 0.00003 * celsius**2) * 1e-6
    reynolds = density * estimate * _NOZZLE_DIAMETER / viscosity
    loss = np.interp(reynolds, _NOZZLE_REYNOLDS, _NOZZLE_LOSS)
    total = ambient + difference + density * (estimate * _CHAMBER_OVER_JET_SPEED) ** 2 / 2
    return _isentropic_speed(total / (ambient + loss * difference), kelvin)


def _isentropic_speed(pressure_ratio: np.ndarray, kelvin: np.ndarray) -> np.ndarray:
    exponent = (HEAT_CAPACITY_RATIO - 1) / HEAT_CAPACITY_RATIO
    return np.sqrt(2 * GAS_CONSTANT * kelvin / exponent * (1 - pressure_ratio**-exponent))
