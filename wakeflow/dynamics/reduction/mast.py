"""Wind statistics of a met mast. Speeds and directions are given by height in metres."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import signal, stats

from wakeflow.errors import InputError
from wakeflow.signals.azimuth import circular_mean, wrap_180, wrap_360

ByHeight = Mapping[float, np.ndarray]

_FASTEST_WIND = 95.0  # m/s; loggers write 99, 999 or −999 for a missing value
_LEAST_FOR_WEIBULL = 20
_KAISER_BETA_100_DB = 13.2  # side lobes 100 dB down


def direction_offsets(directions: ByHeight, reference: float) -> dict[float, float]:
    """Each vane's mean difference from the one at height `reference`; true veer is included."""
    if reference not in directions:
        raise InputError(f"there is no vane at the reference height of {reference:g} m")
    return {
        height: float(wrap_180(circular_mean(values - directions[reference])))
        for height, values in directions.items()
    }


def interval_statistics(
    speeds: ByHeight, directions: ByHeight, rate_hz: float, interval_s: float = 600.0
) -> pd.DataFrame:
    """A row per height and whole interval. A height without a vane borrows the nearest."""
    samples, tables = round(interval_s * rate_hz), []
    for height, speed in speeds.items():
        count = speed.size // samples if samples > 1 else 0
        if count == 0:
            raise InputError(f"the record holds no interval of {interval_s:g} s with two samples")
        if speed.min() < 0 or speed.max() > _FASTEST_WIND:
            raise InputError(
                f"the speed at {height:g} m runs from {speed.min():g} to {speed.max():g} m/s; "
                "remove the logger's marks for missing values"
            )
        blocks = speed[: count * samples].reshape(count, samples)
        table = pd.DataFrame({"height_m": height, "time_s": np.arange(count) * samples / rate_hz})
        table["speed_m_s"], table["std_m_s"] = blocks.mean(axis=1), blocks.std(axis=1, ddof=1)
        table["intensity"] = table["std_m_s"] / table["speed_m_s"].where(table["speed_m_s"] > 0)
        if directions:
            vane = directions[min(directions, key=lambda other: abs(other - height))]
            table["direction_deg"] = circular_mean(vane[: blocks.size].reshape(count, -1), axis=1)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def intensity_by(statistics: pd.DataFrame, column: str, width: float) -> pd.DataFrame:
    """Mean intensity per height, in bins of `column` that are `width` wide and start at zero."""
    values = wrap_360(statistics[column]) if column == "direction_deg" else statistics[column]
    binned = statistics.assign(**{column: (np.floor(values / width) + 0.5) * width})
    groups = binned.groupby(["height_m", column], as_index=False)
    return groups.agg(intensity=("intensity", "mean"), intervals=("intensity", "count"))


def roughness_length(heights: np.ndarray, mean_speeds: np.ndarray) -> float:
    """z₀ of the log law through the long-term means; NaN unless speed rises with height."""
    if heights.size < 2:
        return np.nan
    slope, intercept = np.polyfit(np.log(heights), mean_speeds, 1)
    return float(np.exp(-intercept / slope)) if slope > 0 else np.nan


def weibull(mean_speeds: np.ndarray) -> tuple[float, float]:
    """Shape and scale by maximum likelihood, without calms; NaN for too few intervals."""
    moving = mean_speeds[mean_speeds > 0]
    if np.unique(moving).size < _LEAST_FOR_WEIBULL:
        return np.nan, np.nan
    shape, _, scale = stats.weibull_min.fit(moving, floc=0)
    return float(shape), float(scale)


def wind_spectrum(speed: np.ndarray, rate_hz: float) -> pd.DataFrame:
    """Welch densities by two windows: a peak that Kaiser's lacks has leaked from elsewhere."""
    length = max(speed.size // 4, 2)
    frequency, hann = signal.welch(speed, rate_hz, "hann", length)
    _, kaiser = signal.welch(speed, rate_hz, ("kaiser", _KAISER_BETA_100_DB), length)
    return pd.DataFrame({"frequency_hz": frequency, "hann": hann, "kaiser": kaiser})
