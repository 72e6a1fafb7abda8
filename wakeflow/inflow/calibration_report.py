"""A calibration as numbers: how well it fits, and the points or curves to draw."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from wakeflow.inflow.calibration import (
    AngleCurve,
    ProbeCalibration,
    SweepCalibration,
    TwoAxisCalibration,
    TwoAxisTable,
)


def calibration_scores(calibration: ProbeCalibration) -> list[dict[str, Any]]:
    """A row per cubic, or per two-axis table with its errors on the rows kept for testing."""
    if isinstance(calibration, TwoAxisCalibration):
        return [_table_score(table) for table in calibration.tables]
    rows: list[dict[str, Any]] = []
    for axis, curve in _curves(calibration):
        powers = np.pad(curve.cubic.coef, (0, 4 - curve.cubic.coef.size))
        row = {"axis": axis, "mach": curve.mach, **{f"a{n}": powers[n] for n in (3, 2, 1, 0)}}
        row |= {"lowest_coefficient": curve.low, "highest_coefficient": curve.high}
        if curve.points is not None:
            coefficient, angle = curve.points.T
            row["max_residual_deg"] = np.abs(curve.cubic(coefficient) - angle).max()
        rows.append(row)
    return rows


def calibration_notes(calibration: ProbeCalibration) -> list[str]:
    """Signs that a calibration is less than it seems."""
    curves = _curves(calibration)
    return [
        f"the {axis} cubic at Mach {curve.mach:g} repeats that at {previous.mach:g}, "
        "which looks like a copying slip"
        for (before, previous), (axis, curve) in pairwise(curves)
        if axis == before and np.array_equal(curve.cubic.coef, previous.cubic.coef)
    ]


def calibration_points(calibration: ProbeCalibration) -> pd.DataFrame:
    """The cubics and their points, or each two-axis point with its errors."""
    if isinstance(calibration, TwoAxisCalibration):
        return pd.concat(map(_table_errors, calibration.tables))
    parts = []
    for axis, curve in _curves(calibration):
        along = np.linspace(curve.low, curve.high, 41)
        drawn = {"curve": np.column_stack([along, curve.cubic(along)]), "point": curve.points}
        parts += [
            pd.DataFrame(rows, columns=["pressure_coefficient", "angle_deg"]).assign(
                axis=axis, mach=curve.mach, kind=kind
            )
            for kind, rows in drawn.items()
            if rows is not None
        ]
    return pd.concat(parts)


def _curves(calibration: ProbeCalibration) -> list[tuple[str, AngleCurve]]:
    if not isinstance(calibration, SweepCalibration):
        return []
    axes = {"alpha": calibration.alpha, "beta": calibration.beta}
    return [(name, curve) for name, axis in axes.items() for curve in axis.curves]


def _table_errors(table: TwoAxisTable) -> pd.DataFrame:
    alpha, beta, attack, slip, centre, tested = table.points.T
    flow = table.surfaces.solve(attack, slip, centre)
    return pd.DataFrame(
        {
            "mach": table.mach,
            "kind": np.where(tested, "test", "fit"),
            "alpha_deg": alpha,
            "beta_deg": beta,
            "alpha_error_deg": flow.alpha_deg - alpha,
            "beta_error_deg": flow.beta_deg - beta,
            "speed_error_percent": 100 * (np.sqrt(flow.impact_pressure) - 1),
        }
    )


def _table_score(table: TwoAxisTable) -> dict[str, Any]:
    errors = _table_errors(table)
    tested = errors[errors["kind"] == "test"]
    row = {
        "mach": table.mach,
        "points": len(errors) - len(tested),
        "degree": table.surfaces.degree,
        "left_out_rms_deg": table.surfaces.angle_error_deg,
    }
    if len(tested):
        rms = tested.filter(like="_error_").pow(2).mean() ** 0.5
        row |= {
            "test_points": len(tested),
            "test_outside": int(tested["alpha_error_deg"].isna().sum()),
        }
        row |= {str(name).replace("error", "rms"): value for name, value in rms.items()}
    return row
