"""Drive one subsystem with a measured series, and score its answer against the measured one."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import least_squares
from scipy.signal import lsim, periodogram

from wakeflow.dynamics.grid import grid_state
from wakeflow.dynamics.inputs import kaimal
from wakeflow.dynamics.turbine import RPM, Turbine, power_demand, speed_setpoint
from wakeflow.errors import InputError
from wakeflow.files import Recording

_LEAST_SAMPLES = 20


@dataclass(frozen=True, eq=False)
class Replay:
    """`series` has the columns `measured` and `simulated`, the latter with the study's values.

    `fitted` holds the values of study keys that match best, and `fitted_rmse` their error.
    """

    quantity: str
    series: pd.DataFrame
    fitted: dict[str, float] = field(default_factory=dict)
    fitted_rmse: float | None = None

    def score(self) -> dict[str, float]:
        measured = self.series["measured"].to_numpy()
        error = self.series["simulated"].to_numpy() - measured
        return {
            "points": error.size,
            "rmse": _rms(error),
            "bias": float(error.mean()),
            "max_error": float(np.abs(error).max()),
            "r_squared": 1 - _rms(error) ** 2 / measured.var() if np.ptp(measured) else np.nan,
        }


def replay(subsystem: str, turbine: Turbine, record: Recording) -> Replay:
    """Replay `record` through one of `SUBSYSTEMS`."""
    if subsystem not in SUBSYSTEMS:
        raise InputError(f"there is no subsystem {subsystem!r}; choose {', '.join(SUBSYSTEMS)}")
    if not record.rate_hz or len(record.data) < _LEAST_SAMPLES:
        raise InputError(f"{record.path}: a replay needs {_LEAST_SAMPLES} or more even time steps")
    return SUBSYSTEMS[subsystem](turbine, record, np.arange(len(record.data)) / record.rate_hz)


def _tower(turbine: Turbine, record: Recording, time: np.ndarray) -> Replay:
    """The imbalance's angle and the sway at the start are unknown, so they are always fitted."""
    tower = turbine.spec.tower
    speed, measured = record.channel("rpm", "rpm") * RPM, record.channel("lateral", "m/s2")
    if not 0 < speed.max() * time[1] < 0.5:
        raise InputError(f"{record.path}: needs a turning rotor, and 13 samples to a revolution")
    oscillator = (tower.mass, tower.damping, tower.stiffness)
    force = speed**2 * np.exp(1j * cumulative_trapezoid(speed, time, initial=0))
    forced = [lsim(([1, 0, 0], oscillator), part, time)[1] for part in (force.real, force.imag)]
    decays = np.exp(np.outer(time, np.roots(oscillator)))
    free = np.column_stack([decays.real, decays.imag])
    terms = np.column_stack([*forced, free])
    weights = np.linalg.lstsq(terms, measured, rcond=1e-12)[0]
    imbalance = float(np.hypot(*weights[:2]))
    simulated = terms[:, :2] @ weights[:2] * tower.imbalance / (imbalance or 1.0)
    simulated += free @ np.linalg.lstsq(free, measured - simulated, rcond=1e-12)[0]
    series = _series(time, measured, simulated)
    error = _rms(terms @ weights - measured)
    return Replay("lateral_m_s2", series, {"tower.imbalance": imbalance}, error)


def _generator(turbine: Turbine, record: Recording, time: np.ndarray) -> Replay:
    """The lags commute, so the fit can only call the longer one the controller's."""
    spec, measured = turbine.spec, record.channel("power", "W")
    demand = power_demand(spec, record.channel("rpm", "rpm"))
    order = spec.machine.rated_power * np.minimum(demand, _setpoint(record))

    def response(lags: np.ndarray) -> np.ndarray:
        system = ([1.0], np.polymul([lags[0], 1], [lags[1], 1]))
        return measured[0] + lsim(system, order - measured[0], time)[1]

    given = np.array([spec.generator.controller_lag, spec.generator.lag])
    series = _series(time, measured, response(given))
    if order.std() < 1e-3 * spec.machine.rated_power:
        return Replay("power_w", series)  # a constant order tells nothing about the lags
    start = np.clip(np.log(given * (1.1, 0.9)), -6, 6)
    fit = least_squares(lambda logs: response(np.exp(logs)) - measured, start, bounds=(-7, 7))
    shorter, longer = sorted(map(float, np.exp(fit.x)))
    fitted = {"generator.controller_lag": longer, "generator.lag": shorter}
    return Replay("power_w", series, fitted, _rms(fit.fun))


def _pitch(turbine: Turbine, record: Recording, time: np.ndarray) -> Replay:
    """In open loop any offset of the measured speed is integrated, so keep the record short."""
    from wakeflow.dynamics.equations import follow_speed_error
    from wakeflow.dynamics.simulation import constants

    spec, measured = turbine.spec, record.channel("pitch", "deg")
    speed = record.channel("rpm", "rpm") / spec.machine.rated_rpm
    fine = np.arange(0, time[-1] + spec.time_step, spec.time_step)
    error = np.interp(fine, time, speed_setpoint(spec, _setpoint(record)) - speed)
    pitch = follow_speed_error(constants(turbine), error, float(measured[0]), spec.time_step)
    return Replay("pitch_deg", _series(time, measured, np.interp(time, fine, pitch)))


def _aerodynamics(turbine: Turbine, record: Recording, time: np.ndarray) -> Replay:
    wind = np.maximum(record.channel("wind", "m/s"), 0.1)
    torque, _ = turbine.loads(wind, record.channel("rpm", "rpm"), record.channel("pitch", "deg"))
    return Replay("torque_n_m", _series(time, record.channel("torque", "N m"), torque))


def _grid(turbine: Turbine, record: Recording, time: np.ndarray) -> Replay:
    voltage = grid_state(turbine.spec.grid, record.channel("power", "W"))["voltage_v"]
    return Replay("voltage_v", _series(time, record.channel("voltage", "V"), voltage))


def _wind(turbine: Turbine, record: Recording, time: np.ndarray) -> Replay:
    """An anemometer's RMS by octave, against Kaimal's spectrum of the same mean and variance."""
    wind = record.channel("wind", "m/s")
    if wind.mean() <= 0 or np.ptp(wind) == 0:
        raise InputError(f"{record.path}: the wind must vary about a mean above zero")
    frequency, density = (values[1:] for values in periodogram(wind, 1 / time[1]))
    octave = np.log2(np.arange(1, frequency.size + 1)).astype(int)
    measured = np.sqrt(np.bincount(octave, density) * frequency[0])

    def bands(length: float) -> np.ndarray:
        shape = np.bincount(octave, kaimal(frequency, wind.mean(), 1.0, length))
        return wind.std() * np.sqrt(shape / shape.sum())

    length = turbine.spec.wind.length_scale
    fit = least_squares(lambda log: bands(np.exp(log[0])) - measured, [np.log(length)])
    series = _series(frequency[0] * 2.0 ** np.unique(octave), measured, bands(length), "from_hz")
    fitted = {"wind.length_scale": float(np.exp(fit.x[0]))}
    return Replay("band_rms_m_s", series, fitted, _rms(fit.fun))


def _setpoint(record: Recording) -> np.ndarray:
    """The rate-limited power set point in p.u.; 1 if the record has none."""
    names = [name for name in record.names if name.casefold().startswith("setpoint")]
    values = record.channel(names[0]) if names else np.ones(len(record.data))
    if values.min() < -0.01 or values.max() > 1.01:
        raise InputError(f"{record.path}: the set point must be in p.u., from 0 to 1")
    return np.clip(values, 0, 1)


def _series(
    along: np.ndarray, measured: np.ndarray, simulated: np.ndarray, name: str = "time_s"
) -> pd.DataFrame:
    return pd.DataFrame({name: along, "measured": measured, "simulated": simulated})


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


SUBSYSTEMS: dict[str, Callable[[Turbine, Recording, np.ndarray], Replay]] = {
    "tower": _tower,
    "generator": _generator,
    "pitch": _pitch,
    "aerodynamics": _aerodynamics,
    "grid": _grid,
    "wind": _wind,
}
