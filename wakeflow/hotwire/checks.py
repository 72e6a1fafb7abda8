"""Tests of a calibration: methods on left-out points, drift, and the probe's mounting angle."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from wakeflow.errors import InputError
from wakeflow.hotwire.calibration import Calibration, Flow, rms
from wakeflow.hotwire.calibration_points import CalibrationPoints

_FOLDS = 5
_YAW_METHODS = ("effective-angle", "cubic-surface", "biharmonic")
_WIRE_METHODS = ("kings-law", "polynomial")


def compare_methods(
    points: CalibrationPoints,
    methods: Sequence[str] | None = None,
    *,
    leave_out: Literal["speed", "yaw"] = "speed",
    test: CalibrationPoints | None = None,
) -> pd.DataFrame:
    """Each method's errors at points that it was not fitted to, a row per method and point.

    The points are `test` if given. Otherwise every fifth speed, or one yaw angle, is left out
    in turn; the outermost ones always stay, so that no method is scored on extrapolation.
    """
    yawed = points.wires == 2 and not points.at_zero_yaw.all()
    if test is None:
        folds = _speed_folds(points) if leave_out == "speed" else _yaw_folds(points)
        splits = [(points.select(~out), points.select(out)) for out in folds if out.any()]
    else:
        splits = [(points, test.select(test.speed > 0))]
    if not splits:
        raise InputError(f"{points.source}: too few values of {leave_out} to leave one out")
    tables = []
    for method in methods or (_YAW_METHODS if yawed else _WIRE_METHODS):
        for kept, left_out in splits:
            flow = _convert(Calibration(kept, method), left_out)
            columns = {
                "method": method,
                "speed_m_s": left_out.speed,
                "yaw_deg": left_out.yaw_deg,
                "speed_error": flow.speed / left_out.speed - 1,
                "yaw_error_deg": flow.yaw_deg - left_out.yaw_deg if points.wires == 2 else np.nan,
            }
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def summarise_errors(errors: pd.DataFrame, *, by_yaw: bool = False) -> pd.DataFrame:
    """The root mean square of `compare_methods`' errors, per method or per method and yaw."""
    rounded = errors.assign(yaw_deg=errors["yaw_deg"].round() + 0.0).sort_values(
        "yaw_deg", kind="stable"
    )
    groups = rounded.groupby(["method", "yaw_deg"] if by_yaw else ["method"], sort=False)
    return groups.agg(
        points=("speed_error", "size"),
        error=("speed_error", lambda column: rms(column.to_numpy())),
        yaw_error_deg=("yaw_error_deg", lambda column: rms(column.to_numpy())),
    ).reset_index()


def _speed_folds(points: CalibrationPoints) -> Iterator[np.ndarray]:
    fold = np.full(len(points.speed), -1)
    angles = points.yaw_deg.round()
    for angle in np.unique(angles):
        rows = np.flatnonzero((angles == angle) & (points.speed > 0))
        levels, rank = np.unique(points.speed[rows], return_inverse=True)
        fold[rows] = np.where((rank > 0) & (rank < len(levels) - 1), rank % _FOLDS, -1)
    return (fold == number for number in range(_FOLDS))


def _yaw_folds(points: CalibrationPoints) -> Iterator[np.ndarray]:
    angles = points.yaw_deg.round()
    inner = [angle for angle in np.unique(angles)[1:-1] if angle != 0]
    return ((angles == angle) & (points.speed > 0) for angle in inner)


def drift(calibration: Calibration, later: CalibrationPoints) -> float:
    """The relative change in reported speed by a later calibration: its rms, with its sign.

    Both sets of points go through the first fit, so the fit's own misses cancel.
    """
    points, flow = _within_range(calibration, later)
    first, residual, _ = calibration.residuals
    if calibration.method == "biharmonic":
        residual = np.zeros_like(residual)  # it meets its own points exactly
    distance = np.hypot(
        np.log(points.speed[:, None] / first.speed), points.yaw_deg[:, None] - first.yaw_deg
    )
    change = flow.speed / points.speed - 1 - residual[distance.argmin(axis=1)]
    return float(np.copysign(rms(change), change.mean()))


def misalignment(calibration: Calibration, in_tunnel: CalibrationPoints) -> float:
    """The yaw in degrees that the mounted probe reports for flow along the tunnel."""
    if calibration.points.wires == 1:
        raise InputError(f"{in_tunnel.source}: a single wire cannot show its mounting angle")
    points, flow = _within_range(calibration, in_tunnel)
    return float(np.mean(flow.yaw_deg - points.yaw_deg))


def _convert(calibration: Calibration, points: CalibrationPoints) -> Flow:
    if points.wires != calibration.points.wires:
        raise InputError(
            f"{points.source}: it has {points.wires} wire(s), and "
            f"{calibration.points.source} has {calibration.points.wires}"
        )
    return calibration.convert(points.voltage)


def _within_range(
    calibration: Calibration, points: CalibrationPoints
) -> tuple[CalibrationPoints, Flow]:
    usable = _convert(calibration, points).inside & (points.speed > 0)
    if calibration.surface is None:
        usable &= points.at_zero_yaw
    if not usable.any():
        raise InputError(
            f"{points.source}: none of its points lies within {calibration.points.source}; "
            "check that both are of the same probe and overheat"
        )
    kept = points.select(usable)
    return kept, calibration.convert(kept.voltage)
