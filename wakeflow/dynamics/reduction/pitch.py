"""Pitch from a laser that sees a spiral wedge on each blade root pass by."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from wakeflow.errors import InputError
from wakeflow.signals.calibration import LinearCalibration, fit_linear

_HALF_WINDOW = 6  # samples on each side of the closest one, through which a parabola is fitted


def closest_distances(
    distance_mm: np.ndarray,
    azimuth_deg: np.ndarray,
    rate_hz: float,
    blades: int = 3,
    first_blade_deg: float = 0.0,
    valid_mm: tuple[float, float] = (50.0, 450.0),
    spike_mm: float = 5.0,
) -> pd.DataFrame:
    """`time_s`, `blade` (from 1) and `distance_mm` of each pass that has a plausible minimum.

    Blade 1 passes the sensor at azimuth `first_blade_deg`, and the others follow in order.
    """
    in_range = (distance_mm >= valid_mm[0]) & (distance_mm <= valid_mm[1])
    smooth = median_filter(np.where(in_range, distance_mm, valid_mm[1]), 7, mode="mirror")
    sound = in_range & (np.abs(distance_mm - smooth) <= spike_mm)
    kept = np.flatnonzero(sound & np.isfinite(azimuth_deg))
    blade = np.rint((azimuth_deg[kept] - first_blade_deg) * blades / 360).astype(int) % blades
    # A blade seen twice running, with its neighbours unseen, shows as a gap in time.
    new_pass = (np.diff(blade) != 0) | (np.diff(kept) > 4 * _HALF_WINDOW)
    rows = []
    for group in np.split(np.arange(kept.size), np.flatnonzero(new_pass) + 1):
        if found := _minimum(kept[group], distance_mm[kept[group]], spike_mm):
            rows.append((found[0] / rate_hz, blade[group[0]] + 1, found[1]))
    return pd.DataFrame(rows, columns=["time_s", "blade", "distance_mm"])


def _minimum(at: np.ndarray, distance: np.ndarray, spike_mm: float) -> tuple[float, float] | None:
    if at.size < 2 * _HALF_WINDOW:
        return None
    centre = at[np.argmin(distance)]
    near = np.abs(at - centre) <= _HALF_WINDOW
    x, y = at[near] - centre, distance[near]
    if x.size <= _HALF_WINDOW:
        return None
    parabola = np.polyfit(x, y, 2)
    if parabola[0] <= 0 or np.abs(np.polyval(parabola, x) - y).max() > spike_mm / 2:
        return None
    vertex = -parabola[1] / (2 * parabola[0])
    if not x[1] < vertex < x[-2]:
        return None
    return float(centre + vertex), float(np.polyval(parabola, vertex))


def calibrate_blades(
    blade: np.ndarray, distance_mm: np.ndarray, pitch_deg: np.ndarray
) -> dict[int, LinearCalibration]:
    """A line from distance to pitch for each blade, through pitches that were set by hand."""
    return {
        int(number): fit_linear(distance_mm[blade == number], pitch_deg[blade == number])
        for number in np.unique(blade)
    }


def pitch_of_passes(passes: pd.DataFrame, lines: Mapping[int, LinearCalibration]) -> pd.DataFrame:
    """The passes, with `pitch_deg` added."""
    if passes.empty:
        raise InputError("no pass has a plausible minimum; check the range and the distance's unit")
    if missing := set(passes["blade"]) - set(lines):
        raise InputError(f"the calibration has no rows for blade {min(missing)}; add them")
    pairs = zip(passes["blade"], passes["distance_mm"], strict=True)
    return passes.assign(pitch_deg=[float(lines[blade](distance)) for blade, distance in pairs])
