"""Calibrating the channels of a blade experiment, and the drift between two calibrations."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wakeflow.errors import InputError
from wakeflow.files import read_table
from wakeflow.pressure.corrections import GRAVITY
from wakeflow.pressure.uae import HEADER_SUFFIXES, read_header
from wakeflow.signals.azimuth import wrap_180
from wakeflow.signals.calibration import LinearCalibration, fit_linear

__all__ = [
    "accelerometer_calibration",
    "calibration_drift",
    "channel_key",
    "fit_channels",
    "gauge_calibration",
    "read_calibrations",
]

# Where gravity puts no load on a gauge of a rotor turned slowly in calm air; azimuth 0 is up.
_UNLOADED_DEG = {"flap": (90, 270), "edge": (0, 180), "shaft": tuple(range(0, 360, 30))}
_NEAR_DEG = 5.0


def channel_key(name: str) -> str:
    """What two spellings of a channel share: case and leading zeros do not count."""
    name = name.strip().casefold()
    return str(int(name)) if name.isdecimal() else name


def fit_channels(path: Path, applied: str | None = None) -> pd.DataFrame:
    """Fit each column of counts against `applied` (default: the only column that is not counts)."""
    table = read_table(path)
    columns = [table.column(index) for index in range(len(table.names))]
    others = [values for values in columns if (values % 1).any() or (values < 0).any()]
    if applied is None and len(others) != 1:
        raise InputError(f"{path}: which column was applied? Name it, as in --applied volts")
    reference = others[0] if applied is None else table.column(applied)
    rows = []
    for name, counts in zip(table.names, columns, strict=True):
        if np.array_equal(counts, reference):
            continue
        try:
            rows.append({"channel": name, **vars(fit_linear(counts, reference))})
        except InputError as error:
            raise InputError(f"{path}: column {name}: {error}") from None
    if not rows:
        raise InputError(f"{path}: give the applied quantity and at least one column of counts")
    return pd.DataFrame(rows)


def read_calibrations(path: Path) -> dict[str, LinearCalibration]:
    """Lines by channel, from a UAE header or a table with channel, offset and slope."""
    if path.suffix.lower() in HEADER_SUFFIXES:
        rows = [(c.name, c.offset, c.slope) for c in read_header(path).channels]
    else:
        table = read_table(path)
        columns = table.text("channel"), table.column("offset"), table.column("slope")
        rows = list(zip(*columns, strict=True))
    lines: dict[str, LinearCalibration] = {}
    seen = set()
    for name, offset, slope in rows:
        if channel_key(name) in seen:
            raise InputError(f"{path}: channel {name} is listed twice; keep one")
        seen.add(channel_key(name))
        # Headers fill the lines of derived channels with zeros: those have no calibration.
        if slope != 0:
            lines[name] = LinearCalibration(float(offset), float(slope))
    return lines


def calibration_drift(
    before: Mapping[str, LinearCalibration],
    after: Mapping[str, LinearCalibration],
    full_scale: int = 4095,
) -> pd.DataFrame:
    """After less before for each channel, in its own unit, the largest first."""
    later = {channel_key(name): line for name, line in after.items()}
    rows = [
        (name, line.drift_to(later[channel_key(name)], (0, full_scale)))
        for name, line in before.items()
        if channel_key(name) in later
    ]
    if not rows:
        raise InputError("the two calibrations have no channel in common")
    return pd.DataFrame(sorted(rows, key=lambda row: -abs(row[1])), columns=["channel", "drift"])


def accelerometer_calibration(volts_per_g: float) -> LinearCalibration:
    """Volts to m/s²."""
    return LinearCalibration(0.0, GRAVITY / volts_per_g)


def gauge_calibration(
    kind: Literal["flap", "edge", "shaft"],
    *,
    forces_n: ArrayLike,
    arm: float,
    loaded_counts: ArrayLike,
    azimuth_deg: ArrayLike,
    turning_counts: ArrayLike,
) -> LinearCalibration:
    """Counts to N m for a strain gauge.

    The slope comes from forces applied `arm` metres from the gauge, signed as the moment should
    be. The zero comes from a slow turn of the unloaded rotor.
    """
    slope = fit_linear(loaded_counts, np.multiply(forces_n, arm)).slope
    azimuth, counts = np.asarray(azimuth_deg, dtype=float), np.asarray(turning_counts, dtype=float)
    targets = _UNLOADED_DEG[kind]
    reach = 180 / len(targets) if kind == "shaft" else _NEAR_DEG
    means = []
    for target in targets:
        offset = wrap_180(azimuth - target)
        near = (offset >= -reach) & (offset < reach)
        if not near.any():
            raise InputError(f"a {kind} gauge's zero needs a reading at azimuth {target}°")
        means.append(counts[near].mean())
    return LinearCalibration.through_point(slope, float(np.mean(means)), 0.0)
