"""How the turbine ran, sample by sample: azimuth, speed, air and wind."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wakeflow.errors import InputError
from wakeflow.pressure.campaign import ConditionsSpec, Mast
from wakeflow.pressure.record import Record
from wakeflow.pressure.weather import mean_gradient, richardson_number, sonic_wind, yaw_error
from wakeflow.signals import air
from wakeflow.signals.azimuth import (
    azimuth_from_pulses,
    circular_mean,
    revolution_starts,
    rising_edges,
    rotor_speed_rpm,
    wrap_180,
    wrap_360,
)

__all__ = ["Conditions", "read_conditions"]

_PARKED_RPM = 0.1
# Medians outside these show a wrong unit or channel.
_PLAUSIBLE = {
    "barometer": (3e4, 2e5, "Pa"),
    "temperature": (-80, 80, "°C"),
    "wind_speed": (0.01, 150, "m/s"),
}


@dataclass(frozen=True)
class Conditions:
    """A value per sample; NaN where it is not known."""

    azimuth_deg: np.ndarray
    rpm: np.ndarray
    pitch_deg: np.ndarray
    wind_speed: np.ndarray
    density: np.ndarray
    temperature_c: np.ndarray
    yaw_error_deg: np.ndarray
    mast: dict[str, np.ndarray]  # further series, by column name
    richardson: float
    bounds: np.ndarray
    """The first sample of each cycle, and the end of the last."""
    has_revolutions: bool
    """If not, the rotor is parked or has no azimuth, and the whole record is one cycle."""
    is_parked: bool
    azimuth_jumps: int


def read_conditions(record: Record, spec: ConditionsSpec, mast: Mast) -> Conditions:
    """Derive the conditions from a record's channels."""

    def series(key: str, unit: str) -> np.ndarray:
        source = getattr(spec, key)
        values = record.channel(np.nan if source is None else source, unit)
        if source is not None:
            _check_plausible(record.path, key, values)
        return values

    azimuth = _azimuth(record, spec)
    jumps = _jumps(azimuth)
    azimuth[jumps] = np.nan
    rpm = rotor_speed_rpm(azimuth, record.rate_hz, spec.speed_lag)
    if np.isfinite(rpm).any() and np.nanmedian(rpm) < -_PARKED_RPM:
        raise InputError(
            f"{record.path}: azimuth {spec.azimuth} falls with time; give it a slope of -1 under "
            "`record.adjust`"
        )
    if spec.rpm is not None:
        rpm = _stated_speed(record.path, series("rpm", "rpm"), rpm)
    if not np.isfinite(rpm).any():
        raise InputError(f"{record.path}: too short for a rotor speed; lower `speed_lag`")
    is_parked = bool(np.nanmedian(rpm) < _PARKED_RPM)
    if is_parked and spec.rpm is None:
        raise InputError(
            f"{record.path}: the azimuth hardly turns; check its channel and the unit of time, "
            "or set `conditions.rpm: 0` for a parked rotor"
        )
    has_revolutions = not is_parked and bool(np.isfinite(azimuth).any())
    bounds = revolution_starts(azimuth) if has_revolutions else np.array([0, record.samples])
    if is_parked:
        rpm = np.zeros(record.samples)
    if bounds.size < 2:
        raise InputError(
            f"{record.path}: the azimuth shows no whole revolution; check that it is in degrees, "
            "or give only `conditions.rpm`"
        )
    barometer, temperature = series("barometer", "Pa"), series("temperature", "degC")
    density = record.channel(spec.density) if spec.density else air.density(barometer, temperature)
    measured = _mast_series(record, mast, series("yaw", "deg"))
    misalignment = wrap_180(series("yaw_error", "deg"))
    if spec.yaw_error is None:
        misalignment = measured.get("vane_yaw_error_deg", misalignment)
        misalignment = measured.get("sonic_yaw_error_deg", misalignment)
    return Conditions(
        azimuth_deg=azimuth,
        rpm=rpm,
        pitch_deg=wrap_180(series("pitch", "deg")),
        wind_speed=series("wind_speed", "m/s"),
        density=density,
        temperature_c=temperature,
        yaw_error_deg=misalignment,
        mast=measured,
        richardson=_richardson(record, mast, measured, temperature, barometer),
        bounds=bounds,
        has_revolutions=has_revolutions,
        is_parked=is_parked,
        azimuth_jumps=int(jumps.sum()),
    )


def _check_plausible(path: Path, key: str, values: np.ndarray) -> None:
    if np.isnan(values).all():
        raise InputError(f"{path}: the channel that `conditions.{key}` names holds no values")
    if key in _PLAUSIBLE:
        low, high, unit = _PLAUSIBLE[key]
        if not low <= (median := np.nanmedian(values)) <= high:
            raise InputError(
                f"{path}: `conditions.{key}` is {median:g}, but should be in {unit} "
                f"({low:g} to {high:g}); convert a channel under `record.adjust`"
            )


def _azimuth(record: Record, spec: ConditionsSpec) -> np.ndarray:
    if spec.azimuth_pulse:
        pulses = rising_edges(record.channel(spec.azimuth_pulse), record.rate_hz)
        time = np.arange(record.samples) / record.rate_hz
        try:
            return azimuth_from_pulses(time, pulses, offset_deg=spec.azimuth_offset)
        except InputError as error:
            raise InputError(f"{record.path}: channel {spec.azimuth_pulse}: {error}") from None
    azimuth = record.channel(spec.azimuth or np.nan, "deg")
    if spec.azimuth:
        _check_plausible(record.path, "azimuth", azimuth)
        # An encoder wraps by a whole turn at once; by any other amount, it is not in degrees.
        falls = -np.diff(azimuth)
        falls = falls[falls > 0.8 * (np.nanmax(azimuth) - np.nanmin(azimuth))]
        if falls.size and np.median(falls) > 5 and not 280 < np.median(falls) < 361:
            raise InputError(
                f"{record.path}: azimuth {spec.azimuth} wraps by {np.median(falls):.4g}, not 360; "
                "turn it into degrees with a calibration or `record.adjust`"
            )
    return wrap_360(azimuth + spec.azimuth_offset)


def _jumps(azimuth: np.ndarray) -> np.ndarray:
    """Samples reached by a step far beyond the usual: a glitch, or records lost before them."""
    step = np.abs(wrap_180(np.diff(azimuth, prepend=np.nan)))
    usual = np.nanpercentile(step, 95) if np.isfinite(step).any() else np.inf
    return step > 3 * usual + 1


def _stated_speed(path: Path, stated: np.ndarray, from_azimuth: np.ndarray) -> np.ndarray:
    speed = np.nanmedian(stated)
    seen = np.nanmedian(from_azimuth) if np.isfinite(from_azimuth).any() else abs(speed)
    if abs(speed - seen) > 0.05 * abs(seen) + _PARKED_RPM:
        raise InputError(
            f"{path}: `conditions.rpm` gives {speed:.4g} rpm where {seen:.4g} is expected; it must "
            "be positive and agree with the azimuth and the sampling rate"
        )
    return stated


def _mast_series(record: Record, mast: Mast, yaw: np.ndarray) -> dict[str, np.ndarray]:
    series = {}
    speeds = {cup: record.channel(cup.channel, "m/s") for cup in mast.anemometers}
    if counted := [speed for cup, speed in speeds.items() if cup.in_mean]:
        series["mast_speed_m_s"] = np.mean(counted, axis=0)
    if len(column := {cup.z: speed for cup, speed in speeds.items() if cup.y == 0}) > 1:
        series["vertical_shear"] = mean_gradient(list(column), list(column.values()))
    level = next((cup.z for cup in speeds if cup.y != 0), None)
    if len(row := {cup.y: speed for cup, speed in speeds.items() if cup.z == level}) > 1:
        series["horizontal_shear"] = mean_gradient(list(row), list(row.values()))
    if mast.vanes:
        direction = circular_mean([record.channel(vane, "deg") for vane in mast.vanes], axis=0)
        series["vane_yaw_error_deg"] = yaw_error(direction, yaw)
    if sonic := mast.sonic:
        u, v = record.channel(sonic.u, "m/s"), record.channel(sonic.v, "m/s")
        series["sonic_speed_m_s"], direction = sonic_wind(u, v, sonic.bearing, sonic.v_sign)
        series["sonic_direction_deg"] = direction
        series["sonic_yaw_error_deg"] = yaw_error(direction, yaw)
    return {name: values for name, values in series.items() if np.isfinite(values).any()}


def _richardson(
    record: Record,
    mast: Mast,
    series: dict[str, np.ndarray],
    temperature: np.ndarray,
    barometer: np.ndarray,
) -> float:
    if mast.stability is None or "vertical_shear" not in series:
        return np.nan
    lower = float(np.nanmean(temperature))
    if mast.stability.is_difference:
        upper = lower + float(np.nanmean(record.channel(mast.stability.channel)))
    else:
        upper = float(np.nanmean(record.channel(mast.stability.channel, "degC")))
    return richardson_number(
        float(np.nanmean(series["vertical_shear"])),
        (lower, upper),
        mast.stability.separation,
        float(np.nanmean(barometer)),
        lapse=mast.stability.lapse,
    )
