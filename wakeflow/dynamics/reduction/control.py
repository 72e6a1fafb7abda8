"""The controller's limits and laws, read from how the turbine answered its commands."""

import numpy as np
import pandas as pd

from wakeflow.errors import InputError

_MARGIN = 0.1  # of the record's range; a ramp is fitted between these margins
_STRAIGHT = 0.8  # least R² of a ramp
_AT_REST = 0.01
_FOLLOWING = 0.02  # p.u.; closer to its limit than this, the turbine had wind enough


def find_ramps(time_s: np.ndarray, values: np.ndarray, falling: bool = False) -> pd.DataFrame:
    """A row for each sweep across the record's range, such as the pitch in an emergency stop.

    `start_s` is where the fitted line leaves the level of rest, and `delay_s` its distance from
    the last sample at rest. Over many ramps, the least delay bounds the drive's own.
    """
    signal = -values if falling else values
    span = np.ptp(signal)
    low, high = signal.min() + _MARGIN * span, signal.max() - _MARGIN * span
    outside = np.flatnonzero((signal < low) | (signal > high))
    crossing = (signal[outside[:-1]] < low) & (signal[outside[1:]] > high) & (np.diff(outside) > 2)
    rows = []
    for before, after in zip(outside[:-1][crossing], outside[1:][crossing], strict=True):
        time, ramp = time_s[before + 1 : after] - time_s[before], signal[before + 1 : after]
        rate, offset = np.polyfit(time, ramp, 1)
        earlier = signal[max(2 * before - after, 0) : before + 1]
        rest = np.median(earlier[earlier < low])
        at_rest = np.flatnonzero(signal[: before + 1] <= rest + _AT_REST * span)[-1]
        start = time_s[before] + (rest - offset) / rate
        rows.append((start, rate, start - time_s[at_rest], np.corrcoef(time, ramp)[0, 1] ** 2))
    ramps = pd.DataFrame(rows, columns=["start_s", "rate_per_s", "delay_s", "r_squared"])
    straight = (ramps["r_squared"] >= _STRAIGHT) & (ramps["rate_per_s"] > 0)
    if 2 * straight.sum() <= len(ramps):
        raise InputError(
            f"the record holds no clear {'falling' if falling else 'rising'} ramps; "
            "cut it to straight sweeps across its whole range"
        )
    return ramps[straight]


def fit_speed_setpoint(
    limit_pu: np.ndarray, power_pu: np.ndarray, speed_pu: np.ndarray
) -> dict[str, float]:
    """The curtailed speed law, from the median speed at each limit while the wind sufficed."""
    held = (np.abs(power_pu - limit_pu) < _FOLLOWING) & (limit_pu > 0) & (speed_pu > 0)
    held &= np.abs(np.gradient(limit_pu)) < 1e-6  # speed lags a limit that is still moving
    levels = pd.Series(speed_pu[held]).groupby(limit_pu[held].round(3)).agg(["median", "size"])
    levels = levels[(levels["median"] < 1 - _FOLLOWING) & (levels.index > 0)]
    if len(levels) < 2:
        raise InputError("the speed law needs two or more limits that held the rotor below rated")
    limits, speeds = np.log(2 * levels.index.to_numpy()), np.log(levels["median"])
    exponent, intercept = np.polyfit(limits, speeds, 1, w=np.sqrt(levels["size"]))
    return {"speed_at_half_power": float(np.exp(intercept)), "speed_exponent": float(exponent)}
