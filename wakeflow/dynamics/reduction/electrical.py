"""Power from voltages and currents, the power coefficient from it, and the sensor bus's load."""

import numpy as np
import pandas as pd
from scipy.signal import hilbert

from wakeflow.errors import InputError
from wakeflow.signals.azimuth import rising_edges

_CAN_OVERHEAD_BITS, _CAN_STUFFED_HEADER_BITS, _CAN_MOST_DATA_BITS = 47, 34, 64
_PITCH_TOLERANCE_DEG = 0.01


def electrical_power(
    voltage: np.ndarray, current: np.ndarray, rate_hz: float, systems: int = 1
) -> dict[str, float]:
    """Means over whole cycles of phase-to-neutral voltages and line currents, a column a phase.

    Waveforms need not be sinusoidal. Reactive power is positive when the current lags.
    `systems` is the number of equal stator systems, of which one was measured.
    """
    edges = rising_edges(voltage[:, 0], rate_hz)
    if edges.size < 2 or systems < 1:
        raise InputError("electrical power needs a whole cycle of voltage and one or more systems")
    if np.ptp(np.diff(edges)) > 0.5 * np.median(np.diff(edges)):
        raise InputError("the first phase's voltage has no steady period; use a steadier stretch")
    whole = slice(round(edges[0] * rate_hz), round(edges[-1] * rate_hz))
    u, i = voltage[whole], current[whole]
    return {
        "frequency_hz": float((edges.size - 1) / (edges[-1] - edges[0])),
        "voltage_rms_v": float(np.sqrt((u**2).mean())),
        "current_rms_a": float(np.sqrt((i**2).mean())),
        "active_power_w": float(systems * (u * i).sum(axis=1).mean()),
        "reactive_power_var": float(systems * (hilbert(u, axis=0).imag * i).sum(axis=1).mean()),
    }


def binned_power_coefficient(
    record: pd.DataFrame,
    rate_hz: float,
    radius: float,
    efficiency: float,
    min_pitch_deg: float,
    interval_s: float = 600.0,
    bin_width: float = 0.5,
) -> pd.DataFrame:
    """The rotor's cP by tip-speed ratio, from interval means of `wind`, `rpm`, `pitch`, `density`
    and grid `power`. An interval is dropped if the blades pitched or the power ever stopped.
    """
    if not (interval_s > 0 and bin_width > 0):
        raise InputError("the interval and the width of the bins must be above zero")
    samples = max(round(interval_s * rate_hz), 1)
    intervals = record.groupby(np.arange(len(record)) // samples)
    means = intervals.mean()
    means = means[
        (intervals.size() == samples)
        & (intervals["power"].min() > 0)
        & (means["wind"] > 0)
        & (means["pitch"] <= min_pitch_deg + _PITCH_TOLERANCE_DEG)
    ]
    if means.empty:
        raise InputError(f"no interval of {interval_s:g} s is on the grid and unpitched throughout")
    available = 0.5 * means["density"] * np.pi * radius**2 * means["wind"] ** 3
    points = pd.DataFrame(
        {
            "tsr": means["rpm"] * np.pi / 30 * radius / means["wind"],
            "cp": means["power"] / (efficiency * available),
        }
    )
    bins = points.groupby((points["tsr"] / bin_width).round().rename("bin"))
    table = bins.mean().assign(cp_std=bins["cp"].std(), intervals=bins.size())
    return table.reset_index(drop=True)


def bus_load(data_bits: np.ndarray, rate_hz: np.ndarray) -> pd.DataFrame:
    """Bits per message and per second on a CAN bus with 11-bit identifiers.

    One stuff bit is counted for every five; the worst case is one for every four.
    """
    if np.any((data_bits < 0) | (data_bits > _CAN_MOST_DATA_BITS) | (rate_hz < 0)):
        raise InputError("a CAN message holds 0 to 64 data bits, at a rate of zero or more")
    bits = data_bits + _CAN_OVERHEAD_BITS + (_CAN_STUFFED_HEADER_BITS + data_bits) // 5
    return pd.DataFrame({"data_bits": data_bits, "message_bits": bits, "bit_rate": bits * rate_hz})
