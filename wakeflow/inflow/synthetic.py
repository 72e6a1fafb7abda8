"""The files that a campaign's loggers would write in a known wind."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import fft

from wakeflow.errors import InputError
from wakeflow.files import atomic_path, write_csv
from wakeflow.inflow.air_data import impact_pressure, temperature_at, true_airspeed
from wakeflow.inflow.calibration import ProbeCalibration
from wakeflow.inflow.campaign import Campaign, Record, Synthetic
from wakeflow.inflow.counts import GRAVITY
from wakeflow.inflow.frames import flow_angles
from wakeflow.inflow.induction import rotor_induction
from wakeflow.inflow.loggers import Channel, Logger
from wakeflow.rotor import load_rotor
from wakeflow.signals.air import density
from wakeflow.signals.azimuth import wrap_360

_HUB_PA, _UPPER_C, _DIFFERENCE_K = 100_360.0, 15.0, -0.4
_GUST_LENGTHS_M = np.array([[170.0], [57.0], [14.0]])
_GUST_SHARES = np.array([1.0, 0.8, 0.5])
_DRIFT_PERIOD_S = 97.0
_GLITCH_SHARE = 0.01
_NEWTON_PASSES = 10


def write_synthetic(
    campaign: Campaign, spec: Synthetic, calibration: ProbeCalibration, folder: Path
) -> tuple[Record, pd.DataFrame]:
    """Write the loggers' files and `truth.csv`; return the record and the truth."""
    random = np.random.default_rng(spec.seed)
    rate = campaign.probe_logger.rate_hz
    time = np.arange(round(spec.duration_s * rate)) / rate
    gusts = _gusts(spec, time.size, rate, random)
    truth = _truth(campaign, spec, time, gusts)
    probe = _probe_channels(campaign, spec, calibration, truth, random)
    for start, end in spec.gaps:
        probe.loc[(time >= start) & (time < end)] = np.nan
    _write_log(folder / "probe.csv", campaign.probe_logger, time, probe, random)
    write_csv(folder / "truth.csv", truth.round(5).assign(synthetic=True))
    record = Record(probe=(folder / "probe.csv").absolute(), name="synthetic")
    if logger := campaign.turbine_logger:
        ticks = np.arange(0, time[-1], 1 / logger.rate_hz)
        channels = _turbine_channels(campaign, spec, truth, gusts[:, 0], ticks, random)
        if logger.time is None and spec.clock_offset_s:
            raise InputError("synthetic.clock_offset_s needs a `time` column in `turbine_logger`")
        _write_log(folder / "turbine.csv", logger, ticks + spec.clock_offset_s, channels, random)
        record = record.model_copy(update={"turbine": folder / "turbine.csv"})
    return record, truth


def _gusts(spec: Synthetic, count: int, rate: float, random: np.random.Generator) -> np.ndarray:
    """Three components with Kaimal's spectrum, the same all over the rotor."""
    frequency = fft.rfftfreq(count, 1 / rate)
    size = (1 + 6 * frequency * _GUST_LENGTHS_M / spec.wind_speed) ** (-5 / 6) * (frequency > 0)
    gusts = fft.irfft(size * np.exp(2j * np.pi * random.random(size.shape)), count).T
    return gusts / gusts.std(axis=0) * _GUST_SHARES * spec.turbulence_intensity * spec.wind_speed


def _mean_wind(campaign: Campaign, spec: Synthetic, height: np.ndarray | float) -> np.ndarray:
    return spec.wind_speed * np.power(height / campaign.turbine.hub_height, spec.shear_exponent)


def _rotation(spec: Synthetic, time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Azimuth and rpm."""
    swing = 2 * np.pi / _DRIFT_PERIOD_S
    azimuth = 6 * spec.rpm * (time + spec.rpm_drift * (1 - np.cos(swing * time)) / swing)
    return wrap_360(azimuth), spec.rpm * (1 + spec.rpm_drift * np.sin(swing * time))


def _truth(
    campaign: Campaign, spec: Synthetic, time: np.ndarray, gusts: np.ndarray
) -> pd.DataFrame:
    mounting = campaign.mounting
    azimuth, rpm = _rotation(spec, time)
    _, y, z = mounting.position(azimuth).T
    free = gusts.copy()
    free[:, 0] += _mean_wind(campaign, spec, campaign.turbine.hub_height + z)
    if wake := spec.wake:
        free[:, 0] *= 1 - wake.deficit * np.exp(-((y - wake.y) ** 2 + z**2) / (2 * wake.width**2))
    wind = mounting.ground_to_rotor(free, azimuth)
    free_wind = wind[:, 0].copy()
    if spec.rotor:
        induction = rotor_induction(load_rotor(spec.rotor), mounting.radius, spec.rpm)
        wind[:, 0], swirl = induction.local_wind(free_wind, mounting.blade_speed(rpm))
        wind[:, 1] += swirl
    speed, alpha, beta = flow_angles(mounting.rotor_to_probe(wind, rpm))
    return pd.DataFrame(
        {
            "time_s": time,
            "azimuth_deg": azimuth,
            "rpm": rpm,
            "alpha_deg": alpha,
            "beta_deg": beta,
            "speed": speed,
            **dict(zip(("axial", "tangential", "radial"), wind.T, strict=True)),
            "free_wind": free_wind,
        }
    )


def _probe_channels(
    campaign: Campaign,
    spec: Synthetic,
    calibration: ProbeCalibration,
    truth: pd.DataFrame,
    random: np.random.Generator,
) -> pd.DataFrame:
    air, logger = campaign.air, campaign.turbine_logger
    azimuth = truth["azimuth_deg"].to_numpy()
    rise = campaign.mounting.position(azimuth)[:, 2]
    temperature = np.full(rise.size, _UPPER_C if air.temperature is None else air.temperature)
    if logger and logger.temperature_difference and logger.temperature_heights:
        height = campaign.turbine.hub_height + rise
        temperature = temperature_at(height, _UPPER_C, _DIFFERENCE_K, logger.temperature_heights)
    static = _HUB_PA - density(_HUB_PA, temperature) * GRAVITY * rise
    mach = truth["speed"].to_numpy() / 340
    for _ in range(3):
        mach *= truth["speed"].to_numpy() / true_airspeed(
            mach,
            temperature,
            air.recovery_factor,
            static_pa=static,
            relative_humidity=air.relative_humidity,
        )
    pressures = _pressures(calibration, truth[["alpha_deg", "beta_deg"]].to_numpy(), mach, static)
    pressures += random.normal(0, spec.pressure_noise, pressures.shape)
    shake = random.normal(0, 0.5, (3, rise.size))
    centripetal = (truth["rpm"] * np.pi / 30) ** 2 * campaign.mounting.radius
    return pd.DataFrame(
        {
            **dict(zip(("centre", "attack", "slip", "static"), pressures, strict=True)),
            "edgewise": shake[0] - GRAVITY * np.sin(np.radians(azimuth)),
            "spanwise": shake[1] - GRAVITY * np.cos(np.radians(azimuth)) + centripetal,
            "flapwise": shake[2] - GRAVITY * np.sin(np.radians(campaign.turbine.tilt)),
            "azimuth": azimuth,
            "gps_quality": 1.0,
        }
    )


def _pressures(
    calibration: ProbeCalibration, angles: np.ndarray, mach: np.ndarray, static: np.ndarray
) -> np.ndarray:
    """The four pressures that a calibration reads as this flow, by Newton's method."""
    impact = impact_pressure(mach, static)
    centre, ring, ratios = impact.copy(), static.copy(), np.zeros_like(angles)

    def angles_at(trial: np.ndarray) -> np.ndarray:
        reading = calibration.read(centre, trial[:, 0] * centre, trial[:, 1] * centre, ring)
        return np.column_stack([reading.alpha_deg, reading.beta_deg])

    for attempt in range(_NEWTON_PASSES):
        now = angles_at(ratios)
        (a, c), (b, d) = (((angles_at(ratios + step) - now) / 1e-6).T for step in 1e-6 * np.eye(2))
        first, second = (angles - now).T
        change = np.array([d * first - b * second, a * second - c * first]) / (a * d - b * c)
        # Short first steps keep an overshoot from leaving the calibration.
        ratios += change.T * min(0.4 + 0.15 * attempt, 1.0)
        reading = calibration.read(centre, ratios[:, 0] * centre, ratios[:, 1] * centre, ring)
        centre *= impact / impact_pressure(reading.mach, reading.static_pa)
        ring += static - reading.static_pa
    if (lost := ~(np.abs(angles_at(ratios) - angles).max(axis=1) < 1e-3)).any():
        raise InputError(
            f"synthetic: at {lost.sum()} samples the wind is outside the calibration or the BEM's "
            "range; lower turbulence_intensity, or change wind_speed, rpm or probe.stem_angle"
        )
    return np.array([centre, *ratios.T * centre, ring])


def _turbine_channels(
    campaign: Campaign,
    spec: Synthetic,
    truth: pd.DataFrame,
    gust: np.ndarray,
    time: np.ndarray,
    random: np.random.Generator,
) -> pd.DataFrame:
    azimuth, rpm = _rotation(spec, time)
    gust = np.interp(time, truth["time_s"], gust)
    power = 300.0 * (spec.wind_speed + gust) ** 3
    cups = campaign.turbine_logger.cups if campaign.turbine_logger else ()
    return pd.DataFrame(
        {
            "power": power * random.normal(1, 0.03, time.size),
            "azimuth": azimuth,
            "edgewise_moment": 1e5 * np.sin(np.radians(azimuth)) + 0.1 * power,
            "rotor_speed": rpm * random.normal(1, 5e-4, time.size),
            "temperature": _UPPER_C,
            "temperature_difference": _DIFFERENCE_K,
            **{f"cup_{c.height:g}m": _mean_wind(campaign, spec, c.height) + gust for c in cups},
        }
    )


def _raw(
    name: str, channel: Channel, values: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    raw = channel.scale(name).invert(values)
    if channel.glitch != "none":
        raw += channel.glitch_counts * (random.random(raw.size) < _GLITCH_SHARE)
    if sensor := channel.accelerometer:
        limit = 2 ** (sensor.bits - 1)
        return np.clip(raw.round(), -limit, limit - 1) % 2**16
    return raw.round() if channel.counts else raw


def _write_log(
    path: Path, logger: Logger, time: np.ndarray, values: pd.DataFrame, random: np.random.Generator
) -> None:
    columns = {} if logger.time is None else {logger.time: time}
    for name, channel in logger.channels.items():
        columns[channel.column] = _raw(name, channel, values[name].to_numpy(), random)
    numbers = [column for column in columns if isinstance(column, int)]
    names = [column for column in columns if isinstance(column, str)]
    order = [*range(1, max(numbers, default=0) + 1), *names]
    table = pd.DataFrame({column: columns.get(column, 0.0) for column in order})
    if logger.time is not None:
        table = table.dropna()
    header = [f"column {c}" if isinstance(c, int) else c for c in order] if names else False
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8") as stream:
        stream.write("# Synthetic data: generated by wakeflow.\n")
        table.to_csv(stream, header=header, index=False, na_rep="NaN", float_format="%.14g")
