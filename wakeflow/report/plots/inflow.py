"""Plots of an inflow probe's calibration and records."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from wakeflow.report.style import COLOURS, MEASURED, REFERENCE, closure_colour, plain

LABELS = {
    "alpha_deg": "α from the stem (°)",
    "beta_deg": "Slip angle β (°)",
    "speed": "Airspeed (m/s)",
    "axial": "Axial wind (m/s)",
    "tangential": "Tangential wind (m/s)",
    "radial": "Radial wind (m/s)",
    "free_wind": "Free wind, by BEM (m/s)",
    "static_pa": "Static pressure (Pa)",
    "edgewise_acceleration": "Edgewise acceleration (m/s²)",
    "azimuth_deg": "Azimuth (°)",
    "rpm": "Rotor speed (rpm)",
}
_DENSITIES = {
    "alpha_deg": "α (deg²/Hz)",
    "static_pa": "Static pressure (Pa²/Hz)",
    "edgewise_acceleration": "Edgewise (m² s⁻⁴/Hz)",
}


def cubics(axes: Axes, rows: pd.DataFrame, axis: str) -> Axes:
    """One axis's curves at each Mach number, with any points that were fitted."""
    for index, mach in enumerate(sorted(set(rows["mach"]))):
        for kind, part in rows[(rows["axis"] == axis) & (rows["mach"] == mach)].groupby("kind"):
            axes.plot(
                part["pressure_coefficient"],
                part["angle_deg"],
                "-" if kind == "curve" else "o",
                color=COLOURS[index % len(COLOURS)],
                label=f"Mach {mach:g}" if kind == "curve" and mach else None,
            )
    pair, angle = ("p_2 - p_3", "α") if axis == "alpha" else ("p_4 - p_5", "Projected β")
    axes.set(xlabel=f"$({pair})/(p_1 - p_6)$", ylabel=f"{angle} (°)")
    return axes


def calibration_errors(axes: Axes, rows: pd.DataFrame) -> Axes:
    """A two-axis table's points, coloured by the error of the recovered direction."""
    error = np.hypot(rows["alpha_error_deg"], rows["beta_error_deg"])
    tested = (rows["kind"] == "test").to_numpy()
    dots = axes.scatter(
        rows["beta_deg"], rows["alpha_deg"], c=error, s=np.where(tested, 16, 6), vmin=0
    )
    dots.set_edgecolor([MEASURED if test else "none" for test in tested])
    axes.figure.colorbar(dots, ax=axes, label="Error in direction (°)")
    axes.set(xlabel=LABELS["beta_deg"], ylabel=LABELS["alpha_deg"], aspect="equal")
    axes.set_title(f"Mach {rows['mach'].iloc[0]:g}")
    return axes


def against_azimuth(axes: Axes, rows: pd.DataFrame, quantity: str, label: str) -> Axes:
    """The mean in each bin, within a band of one standard deviation where that is known."""
    if f"{quantity}_std" in rows:
        low, high = (rows[quantity] + sign * rows[f"{quantity}_std"] for sign in (-1, 1))
        axes.fill_between(rows["azimuth_deg"], low, high, color=REFERENCE, alpha=0.2, linewidth=0)
    axes.plot(rows["azimuth_deg"], rows[quantity], "o", color=MEASURED, markersize=2.5, label=label)
    axes.set(xlabel=LABELS["azimuth_deg"], ylabel=LABELS[quantity], xlim=(0, 360))
    axes.set_xticks(range(0, 361, 90))
    return axes


def virtual_probes(axes: Axes, rows: pd.DataFrame, quantity: str) -> Axes:
    """A line for each run; runs of one closure differ by their dashes."""
    for closure, runs in rows.groupby("closure", sort=False):
        for index, (name, run) in enumerate(runs.groupby("run", sort=False)):
            axes.plot(
                run["azimuth_deg"],
                run[quantity],
                color=closure_colour(str(closure)),
                linestyle=("-", "--", ":", "-.")[index % 4],
                label=plain(f"Virtual probe, {name}"),
            )
    return axes


def azimuth_map(axes: Axes, rows: pd.DataFrame, quantity: str, bins: int, window_s: float) -> Axes:
    """A quantity over time and azimuth; cells without samples stay blank."""
    column = (rows["time_s"] // window_s).astype(int)
    grid = np.full((bins, column.max() + 1), np.nan)
    grid[(rows["azimuth_deg"] * bins // 360).astype(int), column] = rows[quantity]
    times, azimuths = np.arange(grid.shape[1] + 1) * window_s, np.linspace(0, 360, bins + 1)
    mesh = axes.pcolormesh(times, azimuths, grid, rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label=LABELS[quantity])
    axes.set(xlabel="Time (s)", ylabel=LABELS["azimuth_deg"], yticks=range(0, 361, 90))
    return axes


def spectrum(axes: Axes, rows: pd.DataFrame, quantity: str, rpm: float) -> Axes:
    """A power spectrum, with the first three multiples of the rotor's frequency marked."""
    rows = rows[(rows["quantity"] == quantity) & (rows["frequency_hz"] > 0) & (rows["density"] > 0)]
    for multiple in (1, 2, 3):
        axes.axvline(multiple * rpm / 60, color=REFERENCE, linewidth=0.5, linestyle=":")
    axes.loglog(rows["frequency_hz"], rows["density"], linewidth=0.7)
    axes.set(xlabel="Frequency (Hz)", ylabel=_DENSITIES[quantity])
    return axes


def wind_history(axes: Axes, rows: pd.DataFrame, cup: str | None) -> Axes:
    """One-second means of the axial wind at the probe, and of one of the mast's cups."""
    axes.plot(rows["time_s"], rows["axial"], linewidth=0.6, label="Axial wind at the probe")
    if cup:
        label = f"Mast at {cup.removeprefix('turbine_cup_').removesuffix('m')} m"
        axes.plot(rows["time_s"], rows[cup], color=MEASURED, linewidth=0.6, label=label)
    axes.set(xlabel="Time (s)", ylabel="Wind (m/s)")
    return axes
