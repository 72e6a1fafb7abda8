"""Where to measure, and for how long."""

import math
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from wakeflow.errors import InputError

_NORMAL_95 = 1.96
_FEWEST_INTEGRAL_TIMES = 100  # below this, a record cannot tell its own error


def sampling_time(
    intensity: float,
    integral_time_s: float,
    precision: float = 0.01,
    stress_precision: float | None = None,
) -> float:
    """Seconds per point for a mean, and optionally a variance, within a share 95 times in 100.

    The variance's time is that of a Gaussian signal with an exponential correlation.
    """
    given = [
        intensity,
        integral_time_s,
        precision,
        1 if stress_precision is None else stress_precision,
    ]
    if not all(0 < value < math.inf for value in given):
        raise InputError("intensity, integral time and precision must be positive numbers")
    ratio = max(intensity / precision, 1 / stress_precision if stress_precision else 0)
    return integral_time_s * max(2 * (_NORMAL_95 * ratio) ** 2, _FEWEST_INTEGRAL_TIMES)


def traverse_plan(lines: Mapping[str, np.ndarray], seconds: float) -> pd.DataFrame:
    """A manifest for stations given as coordinates shaped (points, 3), with a file name each."""
    tables = []
    for order, (name, coordinates) in enumerate(lines.items(), start=1):
        stem = f"{order:02d}_{re.sub(r'[^A-Za-z0-9-]+', '_', name)}"
        table = pd.DataFrame(np.round(coordinates, 9) + 0.0, columns=["x_m", "y_m", "z_m"])
        table.insert(0, "station", name)
        table.insert(0, "file", [f"{stem}_{index + 1:04d}.txt" for index in range(len(table))])
        tables.append(table.assign(sampling_time_s=round(seconds, 3)))
    return pd.concat(tables, ignore_index=True)
