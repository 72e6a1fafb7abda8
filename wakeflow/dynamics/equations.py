"""The turbine's differential equations and their Runge-Kutta integration, compiled by numba.

Limiters are written as continuous rates, so any ODE solver can take `rates` as it is.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

(
    AZIMUTH,
    BLADE_TWIST,
    SHAFT_TWIST,
    BLADE_SPEED,
    HUB_SPEED,
    GENERATOR_SPEED,
    FORE_AFT,
    FORE_AFT_SPEED,
    LATERAL,
    LATERAL_SPEED,
    POWER_ORDER,
    POWER,
    PITCH_INTEGRAL,
    PITCH,
    MEAN_SQUARE,
    SMOOTHED_LIMIT,
    SETPOINT,
    STATES,
) = range(18)
SIGNALS = (
    "wind_m_s",
    "aerodynamic_torque_n_m",
    "thrust_n",
    "shaft_torque_n_m",
    "generator_torque_n_m",
    "fore_aft_m_s2",
    "lateral_m_s2",
)
_LIMITER_LAG = 0.02  # s; how closely a limiter tracks its input once it has caught up
_LEAST_WIND = 0.1
_RUNAWAY_SPEED = 3.0


class Constants(NamedTuple):
    """Settings as plain numbers, in SI units, degrees of pitch, and p.u. of power."""

    radius: float
    blades: float
    half_density_area: float
    shear_ripple: float
    ratio_step: float
    pitch_step: float
    input_step: float
    curve_step: float
    setpoint_step: float
    rated_speed: float
    rated_shaft_power: float
    blade_inertia: float
    hub_inertia: float
    generator_inertia: float
    blade_stiffness: float
    shaft_stiffness: float
    blade_damping: float
    shaft_damping: float
    tower_mass: float
    tower_stiffness: float
    lateral_damping: float
    relative_wind: bool
    imbalance: float
    controller_lag: float
    generator_lag: float
    pitch_min: float
    pitch_max: float
    pitch_rate_limit: float
    pitch_lag: float
    kp: float
    ki: float
    power_rate_limit: float
    congestion: bool
    lag_per_mean_square: float
    min_lag: float
    max_lag: float
    mean_square_lag: float


class Tables(NamedTuple):
    """Evenly spaced look-up tables. The last four are series in time."""

    cq: np.ndarray
    ct: np.ndarray
    power_demand: np.ndarray
    speed_setpoint: np.ndarray
    slow_wind: np.ndarray
    turbulence: np.ndarray
    fore_aft_damping: np.ndarray
    limit: np.ndarray


@njit(cache=True)
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@njit(cache=True)
def _cell(place: float, size: int) -> tuple[int, float]:
    place = min(place, size - 1.0) if place > 0 else 0.0  # NaN also lands inside the table
    index = min(int(place), size - 2)
    return index, place - index


@njit(cache=True)
def _linear(table: np.ndarray, place: float) -> float:
    i, along = _cell(place, table.size)
    return table[i] + along * (table[i + 1] - table[i])


@njit(cache=True)
def _bilinear(table: np.ndarray, row: float, column: float) -> float:
    i, down = _cell(row, table.shape[0])
    return (1 - down) * _linear(table[i], column) + down * _linear(table[i + 1], column)


@njit(cache=True)
def _pitch_rates(c: Constants, error: float, integral: float, pitch: float) -> tuple[float, float]:
    """Rates of the PI controller's integral, which stops at the limits, and of the pitch."""
    command = c.kp * error + integral
    room_below, room_above = max(command - c.pitch_min, 0.0), max(c.pitch_max - command, 0.0)
    integrating = _clip(c.ki * error, -room_below / _LIMITER_LAG, room_above / _LIMITER_LAG)
    following = (_clip(command, c.pitch_min, c.pitch_max) - pitch) / c.pitch_lag
    return integrating, _clip(following, -c.pitch_rate_limit, c.pitch_rate_limit)


@njit(cache=True)
def follow_speed_error(c: Constants, error: np.ndarray, pitch: float, step: float) -> np.ndarray:
    """The pitch in open loop, for a speed error given at every step, from a drive at rest."""
    integral, pitches = pitch - c.kp * error[0], np.empty(error.size)
    for n in range(error.size):
        pitches[n] = pitch
        integrating, pitching = _pitch_rates(c, error[n], integral, pitch)
        integral, pitch = integral + step * integrating, pitch + step * pitching
    return pitches


@njit(cache=True)
def rates(
    time: float, y: np.ndarray, c: Constants, tables: Tables, out: np.ndarray
) -> tuple[float, ...]:
    """Write the state's derivative into `out`, and return the values named in `SIGNALS`."""
    now = time / c.input_step
    ripple = 1 + c.shear_ripple * math.cos(c.blades * y[AZIMUTH])
    wind = _linear(tables.slow_wind, now) * ripple + _linear(tables.turbulence, now)
    felt = max(wind - y[FORE_AFT_SPEED] if c.relative_wind else wind, _LEAST_WIND)
    row = y[BLADE_SPEED] * c.radius / felt / c.ratio_step
    column = (y[PITCH] - c.pitch_min) / c.pitch_step
    torque = c.half_density_area * felt**2 * c.radius * _bilinear(tables.cq, row, column)
    thrust = c.half_density_area * felt**2 * _bilinear(tables.ct, row, column)

    out[AZIMUTH] = y[HUB_SPEED]
    out[BLADE_TWIST] = y[BLADE_SPEED] - y[HUB_SPEED]
    out[SHAFT_TWIST] = y[HUB_SPEED] - y[GENERATOR_SPEED]
    blade_torque = c.blade_stiffness * y[BLADE_TWIST] + c.blade_damping * out[BLADE_TWIST]
    shaft_torque = c.shaft_stiffness * y[SHAFT_TWIST] + c.shaft_damping * out[SHAFT_TWIST]
    braking = y[POWER] * c.rated_shaft_power / max(y[GENERATOR_SPEED], 0.01 * c.rated_speed)
    out[BLADE_SPEED] = (torque - blade_torque) / c.blade_inertia
    out[HUB_SPEED] = (blade_torque - shaft_torque) / c.hub_inertia
    out[GENERATOR_SPEED] = (shaft_torque - braking) / c.generator_inertia

    fore_aft_force = thrust - _linear(tables.fore_aft_damping, now) * y[FORE_AFT_SPEED]
    lateral_force = c.imbalance * y[HUB_SPEED] ** 2 * math.sin(y[AZIMUTH])
    lateral_force -= c.lateral_damping * y[LATERAL_SPEED]
    fore_aft = (fore_aft_force - c.tower_stiffness * y[FORE_AFT]) / c.tower_mass
    lateral = (lateral_force - c.tower_stiffness * y[LATERAL]) / c.tower_mass
    out[FORE_AFT], out[FORE_AFT_SPEED] = y[FORE_AFT_SPEED], fore_aft
    out[LATERAL], out[LATERAL_SPEED] = y[LATERAL_SPEED], lateral

    # Held, not interpolated: a sloping edge would make the rate limiter drift period by period.
    limit = tables.limit[min(int(now + 1e-6), tables.limit.size - 1)]
    out[MEAN_SQUARE] = (fore_aft**2 + lateral**2 - y[MEAN_SQUARE]) / c.mean_square_lag
    out[SMOOTHED_LIMIT] = 0.0
    if c.congestion:
        lag = _clip(c.lag_per_mean_square * y[MEAN_SQUARE], c.min_lag, c.max_lag)
        out[SMOOTHED_LIMIT] = (limit - y[SMOOTHED_LIMIT]) / lag
        limit = y[SMOOTHED_LIMIT]
    catching_up = (limit - y[SETPOINT]) / _LIMITER_LAG
    out[SETPOINT] = _clip(catching_up, -c.power_rate_limit, c.power_rate_limit)

    speed = y[GENERATOR_SPEED] / c.rated_speed
    demand = min(_linear(tables.power_demand, speed / c.curve_step), y[SETPOINT])
    out[POWER_ORDER] = (demand - y[POWER_ORDER]) / c.controller_lag
    out[POWER] = (y[POWER_ORDER] - y[POWER]) / c.generator_lag
    error = _linear(tables.speed_setpoint, y[SETPOINT] / c.setpoint_step) - speed
    out[PITCH_INTEGRAL], out[PITCH] = _pitch_rates(c, error, y[PITCH_INTEGRAL], y[PITCH])
    return wind, torque, thrust, shaft_torque, braking, fore_aft, lateral


@njit(cache=True)
def integrate(
    y: np.ndarray, c: Constants, tables: Tables, step: float, stride: int, rows: int
) -> np.ndarray:
    """Rows of states and signals, `stride` steps apart; fewer if the solution runs away."""
    stored = np.empty((rows, STATES + len(SIGNALS)))
    slope, mean_slope, y, trial = np.zeros(STATES), np.zeros(STATES), y.copy(), y.copy()
    for n in range(rows * stride):
        for reach, weight in ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
            for i in range(STATES):
                trial[i] = y[i] + reach * step * slope[i]
            signals = rates((n + reach) * step, trial, c, tables, slope)
            for i in range(STATES):
                mean_slope[i] += weight * slope[i]
            if reach == 0 and n % stride == 0:
                for i in range(STATES):
                    stored[n // stride, i] = y[i]
                for i in range(len(signals)):
                    stored[n // stride, STATES + i] = signals[i]
        for i in range(STATES):
            y[i] += step * mean_slope[i]
            mean_slope[i] = 0.0
        speed = y[GENERATOR_SPEED] / c.rated_speed
        if not (-0.1 < speed < _RUNAWAY_SPEED and math.hypot(y[FORE_AFT], y[LATERAL]) < c.radius):
            return stored[: n // stride]
    return stored
