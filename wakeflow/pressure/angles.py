"""Angle of attack from the flags and five-hole probes ahead of the blade."""

from pathlib import Path

import numpy as np

from wakeflow.errors import InputError
from wakeflow.files import read_table
from wakeflow.pressure.campaign import AngleSensor
from wakeflow.pressure.corrections import remove_upwash, transfer_angle
from wakeflow.pressure.section import lift_and_drag
from wakeflow.pressure.stations import Run, StationSeries
from wakeflow.signals.azimuth import wrap_180
from wakeflow.signals.five_hole import FiveHoleCalibration, angles_from_cone, fit_five_hole

__all__ = ["add_angles", "read_probe_calibration"]

_FLAG_LIMITS, _PROBE_LIMITS = (-20.0, 40.0), (-15.0, 55.0)


def read_probe_calibration(path: Path) -> FiveHoleCalibration:
    """Fit a table of the two set angles and the probe's three signals over q."""
    table = read_table(path)
    if table.has("tilt_deg"):
        angles = angles_from_cone(table.column("tilt_deg"), table.column("roll_deg"))
    else:
        angles = table.column("alpha_deg", unit="deg"), table.column("beta_deg", unit="deg")
    attack, slip, centre = (table.column(name) for name in ("attack", "slip", "centre"))
    return fit_five_hole(*angles, attack, slip, centre, source=str(path))


def add_angles(run: Run, results: list[StationSeries], offset: np.ndarray) -> None:
    """Give each sensor's station its flow angle, angle of attack, lift and pressure drag."""
    full = [result for result in results if result.station.is_full]
    pitch = run.conditions.pitch_deg
    for sensor in run.campaign.angle_sensors:
        if sensor.station:
            run.layout.full_station(sensor.station, "angle_sensors.station")
        result = min(full, key=lambda r: abs(r.station.span - (sensor.station or sensor.span)))
        station, series = result.station, result.series
        if "alpha_deg" in series:
            raise InputError(
                f"two `angle_sensors` serve the station at r/R = {station.span:g}; keep one"
            )
        radius = sensor.span * run.campaign.blade.radius
        series.update(_read_sensor(run, sensor, radius, offset))
        alpha = remove_upwash(series["flow_angle_deg"], run.campaign.upwash_polynomial)
        if sensor.transfer:
            settings = run.layout.twist_deg(radius) + pitch, station.twist_deg + pitch
            ratio = 1.0 if run.conditions.is_parked else station.radius / radius
            alpha = transfer_angle(alpha, settings, ratio)
        series["alpha_deg"] = alpha
        series["cl"], series["cdp"] = lift_and_drag(series["cn"], series["ct"], alpha)


def _read_sensor(
    run: Run, sensor: AngleSensor, radius: float, offset: np.ndarray
) -> dict[str, np.ndarray]:
    if sensor.ports and sensor.calibration:
        centre, lower, upper, outboard, inboard = map(run.record.pressure, sensor.ports)
        # The corrections are the same at all five ports, so they leave the differences alone.
        centre += run.centrifugal(radius) + run.hydrostatic(radius) - offset
        signals = lower - upper, outboard - inboard, centre
        flow = read_probe_calibration(sensor.calibration).solve(*signals)
        read, angle = np.isfinite(signals).all(axis=0), flow.alpha_deg + sensor.droop
        missing = np.isnan(lower + upper + outboard + inboard)
        series = {"crossflow_deg": flow.beta_deg, "probe_q_pa": flow.impact_pressure}
    else:
        angle = wrap_180(run.record.channel(str(sensor.flag), "deg") + sensor.droop)
        read, missing, series = np.isfinite(angle), np.isnan(angle), {}
    low, high = sensor.limits or (_PROBE_LIMITS if sensor.ports else _FLAG_LIMITS)
    inside = (angle >= low) & (angle <= high)
    name = f"The {'probe' if sensor.ports else 'flag'} at r/R = {sensor.span:g}"
    if outside := int((read & ~inside).sum()):
        run.notes.append(
            f"{name} is outside its calibration or its limits ({low:g}° to {high:g}°) in "
            f"{outside} of {angle.size} samples, which have no angle."
        )
    if missing.any():
        run.notes.append(f"{name} has {missing.sum()} samples missing or out of range.")
    series["flow_angle_deg"] = angle
    return {key: np.where(inside, values, np.nan) for key, values in series.items()}
