"""Panels for a turbine simulated in time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, ScalarFormatter

from wakeflow.report.style import COLOURS, MEASURED, REFERENCE, plain

# Column: its label, and the factor that gives the label's unit.
QUANTITIES = {
    "wind_m_s": ("Wind (m/s)", 1.0),
    "power_w": ("Power (kW)", 1e-3),
    "thrust_n": ("Thrust (kN)", 1e-3),
    "rpm": ("Rotor speed (rpm)", 1.0),
    "generator_rpm": ("Generator speed (rpm)", 1.0),
    "pitch_deg": ("Pitch (°)", 1.0),
    "fore_aft_m_s2": ("Fore-aft (m/s²)", 1.0),
    "lateral_m_s2": ("Lateral (m/s²)", 1.0),
    "tower_rms_m_s2": ("Tower RMS (m/s²)", 1.0),
    "voltage_v": ("Terminal voltage (V)", 1.0),
    "mean_wind_m_s": ("Mean wind (m/s)", 1.0),
    "mean_power_w": ("Mean power (kW)", 1e-3),
    "pitch_travel_deg": ("Pitch travel (°)", 1.0),
    "peak_tower_rms_m_s2": ("Peak tower RMS acceleration (m/s²)", 1.0),
}
_MARKERS = "osD^v"


def plot_lines(
    axes: Axes, table: pd.DataFrame, x: str, y: str, *, marked: bool = False, width: float = 0.7
) -> Axes:
    """`y` against `x`, a line for each value of the column `series`."""
    label, scale = QUANTITIES[y]
    for index, (name, rows) in enumerate(table.groupby("series", sort=False)):
        axes.plot(
            rows[x],
            rows[y] * scale,
            color=COLOURS[index % len(COLOURS)],
            linewidth=width,
            marker=_MARKERS[index % len(_MARKERS)] if marked else "",
            label=plain(name),
        )
    axes.set_ylabel(label)
    return axes


def plot_limit(axes: Axes, limit: float) -> Axes:
    """Mark the tower's limit, on a logarithmic axis where the values span more than a decade."""
    axes.axhline(limit, color=REFERENCE, linestyle="--", linewidth=0.8, label="tower's limit")
    if axes.dataLim.y1 > 10 * axes.dataLim.y0 > 0 and axes.dataLim.y1 > 2 * limit:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    return axes


def use_log_x(axes: Axes) -> Axes:
    axes.set_xscale("log", subs=[])
    low, high = axes.get_xlim()
    ticks = np.outer(10.0 ** np.arange(-2, 5), [1, 2, 5]).ravel()
    axes.set_xticks(ticks[(ticks >= low) & (ticks <= high)])
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())
    return axes


def plot_spectra(axes: Axes, table: pd.DataFrame, column: str, modes: Mapping[str, float]) -> Axes:
    """Densities on logarithmic axes, with a faint line at each mode."""
    plot_lines(axes, table, "frequency_hz", column)
    for index, frequency in enumerate(modes.values()):
        label = None if index else "modelled modes"
        axes.axvline(frequency, color=REFERENCE, linestyle=":", linewidth=0.7, label=label)
    name, unit = QUANTITIES[column][0].split(" (")
    axes.set(xscale="log", xlabel="Frequency (Hz)", ylabel=f"{name}, ({unit}²/Hz")
    if (top := table[column].max()) > 0:
        axes.set(yscale="log", ylim=(max(table[column].min(), 1e-11 * top), 3 * top))
    return axes


def plot_campbell(
    axes: Axes,
    modes: Mapping[str, float],
    crossings: pd.DataFrame,
    speeds_rpm: tuple[float, float],
    blades: int,
) -> Axes:
    """The modes against the rotor's harmonics, over the shaded range of operating speeds."""
    rpm = np.linspace(0.5 * speeds_rpm[0], 1.1 * speeds_rpm[1])
    axes.axvspan(*speeds_rpm, color=REFERENCE, alpha=0.1, linewidth=0)
    for colour, order in zip(COLOURS, sorted({1, blades}), strict=False):
        axes.plot(rpm, order * rpm / 60, color=colour, label=f"{order}P")
    below = 0.0
    for name, frequency in sorted(modes.items(), key=lambda mode: mode[1]):
        axes.axhline(frequency, color=REFERENCE, linewidth=0.7)
        below = max(frequency, 1.25 * below)  # keeps the names of close modes apart
        place = axes.get_yaxis_transform()
        axes.text(1.02, below, plain(name), transform=place, size=6.5, va="center")
    axes.plot(crossings["rpm"], crossings["frequency_hz"], "o", color=MEASURED, label="resonance")
    axes.set(xlim=rpm[[0, -1]], yscale="log", xlabel="Rotor speed (rpm)", ylabel="Frequency (Hz)")
    axes.yaxis.set_major_formatter("{x:g}")
    return axes
