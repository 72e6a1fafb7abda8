"""Measured spanwise loads against a model's, as coefficients so that air and wind cancel."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wakeflow.pressure.stations import AXIAL, TANGENTIAL

__all__ = ["load_coefficients", "score_loads"]


def load_coefficients(table: pd.DataFrame, free_pressure: float, radius: float) -> pd.DataFrame:
    """Loads per metre over ½ρV²·πR, against r/R: the area under `axial` is the rotor's CT."""
    scale = free_pressure * np.pi * radius
    columns = {"r_R": table["r_m"] / radius}
    for short, name in (("axial", AXIAL), ("tangential", TANGENTIAL)):
        columns[short] = table[name] / scale
        if f"{name}_uncertainty" in table:
            columns[f"{short}_uncertainty"] = table[f"{name}_uncertainty"] / scale
    if "alpha_deg" in table:
        columns["alpha_deg"] = table["alpha_deg"]
    return pd.DataFrame(columns)


def score_loads(measured: pd.DataFrame, model: pd.DataFrame) -> pd.DataFrame:
    """Model less measurement at the measured stations that the model's table spans.

    Both tables are as `load_coefficients` makes them. `relative_rmse` is over the measured rms.
    """
    rows = []
    for quantity in ("axial", "tangential", "alpha_deg"):
        if quantity not in measured or quantity not in model:
            continue
        values = measured[quantity].to_numpy(float)
        error = np.interp(measured["r_R"], model["r_R"], model[quantity], np.nan, np.nan) - values
        if (known := np.isfinite(error)).any():
            rmse, size = _rms(error[known]), _rms(values[known])
            scores = rmse, error[known].mean(), np.abs(error[known]).max()
            rows.append((quantity, int(known.sum()), *scores, rmse / size if size else np.nan))
    names = ["quantity", "points", "rmse", "bias", "max_error", "relative_rmse"]
    return pd.DataFrame(rows, columns=names)


def _rms(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
