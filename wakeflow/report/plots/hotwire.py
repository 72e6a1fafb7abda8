"""Plots of hot-wire calibrations, spectra, phase averages and tunnel surveys."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from wakeflow.hotwire import Calibration, Survey
from wakeflow.report.style import COLOURS, DIVERGING, MEASURED, REFERENCE, plain

__all__ = [
    "plot_calibration",
    "plot_fan_curve",
    "plot_method_errors",
    "plot_phase_average",
    "plot_residuals",
    "plot_spectra",
    "plot_uniformity",
]

_MARKERS = "os^Dv"
_ERROR_LABELS = {"error": "Speed error, rms (%)", "yaw_error_deg": "Yaw error, rms (°)"}


def plot_calibration(axes: Axes, calibration: Calibration) -> Axes:
    """Each wire's curve, or a surface's lines of speed and yaw over the two voltages."""
    points = calibration.fitted
    if calibration.surface is None:
        for wire, (law, voltage) in enumerate(zip(calibration.laws, points.voltage.T, strict=True)):
            curve = np.linspace(voltage.min(), voltage.max(), 100)
            axes.plot(law.speed(curve), curve, color=COLOURS[wire])
            axes.plot(points.speed, voltage, "o", color=COLOURS[wire], label=f"wire {wire + 1}")
        axes.set(xlabel="Speed (m/s)", ylabel="Bridge voltage (V)")
        axes.legend()
        return axes
    first, second = np.meshgrid(*(np.linspace(e.min(), e.max(), 150) for e in points.voltage.T))
    flow = calibration.convert(np.column_stack([first.ravel(), second.ravel()]))
    for values, colour, unit in ((flow.speed, COLOURS[0], " m/s"), (flow.yaw_deg, COLOURS[1], "°")):
        surface = np.where(flow.inside, values, np.nan).reshape(first.shape)
        lines = axes.contour(first, second, surface, 5, colors=colour, linewidths=0.8)
        axes.clabel(lines, fmt=f"%g{unit}", fontsize=6)
    axes.plot(*points.voltage.T, ".", color=REFERENCE, markersize=1.5)
    axes.set(xlabel="Wire 1 (V)", ylabel="Wire 2 (V)")
    return axes


def plot_residuals(axes: Axes, calibration: Calibration) -> Axes:
    """How far the fit misses each calibration speed."""
    points, relative, _ = calibration.residuals
    axes.axhline(0, color=REFERENCE, linewidth=0.6)
    axes.plot(points.speed, 100 * relative, "o", color=MEASURED, markersize=2.5)
    axes.set(xlabel="Speed (m/s)", ylabel="Speed residual (%)")
    return axes


def plot_method_errors(axes: Axes, by_yaw: pd.DataFrame, quantity: str = "error") -> Axes:
    """`error` or `yaw_error_deg` against yaw, from `summarise_errors(..., by_yaw=True)`."""
    scale = 100 if quantity == "error" else 1
    for index, (method, rows) in enumerate(by_yaw.groupby("method", sort=False)):
        style = f"{_MARKERS[index]}-"
        axes.plot(rows["yaw_deg"], scale * rows[quantity], style, c=COLOURS[index], label=method)
    axes.set(xlabel="Yaw (°)", ylabel=_ERROR_LABELS[quantity])
    axes.set_ylim(bottom=0)
    return axes


def plot_spectra(axes: Axes, spectra: pd.DataFrame) -> Axes:
    """The axial spectrum of each `label`, and a −5/3 slope to compare with."""
    for label, rows in spectra.groupby("label", sort=False):
        axes.loglog(rows["frequency_hz"], rows["u_density"], label=plain(label))
    frequency = spectra["frequency_hz"].max() * np.array([0.03, 0.3])
    level = 3 * (spectra["u_density"] * spectra["frequency_hz"] ** (5 / 3)).quantile(0.95)
    axes.loglog(frequency, level * frequency ** (-5 / 3), "--", c=REFERENCE, label="slope −5/3")
    axes.set(xlabel="Frequency (Hz)", ylabel="$S_{uu}$ (m²/s² per Hz)")
    return axes


def plot_phase_average(axes: Axes, bins: pd.DataFrame) -> Axes:
    """One point's axial velocity over a revolution, with its random rms either side."""
    spread = np.sqrt(bins["uu"])
    low, high = bins["u"] - spread, bins["u"] + spread
    axes.fill_between(bins["azimuth_deg"], low, high, fc=COLOURS[0], alpha=0.15)
    axes.plot(bins["azimuth_deg"], bins["u"], color=COLOURS[0])
    axes.set(xlabel="Azimuth (°)", ylabel="$u$ (m/s)", xlim=(0, 360), xticks=range(0, 361, 90))
    return axes


def plot_uniformity(axes: Axes, survey: Survey) -> Axes:
    """Each point's departure from the mean speed, over the cross-section or along a line."""
    points = survey.points
    deviation = 100 * (points["u"] / points["u"].mean() - 1)
    label = "Departure from the mean speed (%)"
    varied = [axis for axis in "yzx" if points[f"{axis}_m"].nunique() > 1]
    if len(varied) < 2:
        along = points[f"{varied[0]}_m"] if varied else points["point"]
        axes.plot(along, deviation, "o", color=MEASURED)
        axes.set(xlabel=f"${varied[0]}$ (m)" if varied else "Point", ylabel=label)
        return axes
    first, second = (points[f"{axis}_m"] for axis in varied[:2])
    limit = deviation.abs().max()
    dots = axes.scatter(
        first, second, 30, deviation, cmap=DIVERGING, vmin=-limit, vmax=limit, ec=REFERENCE, lw=0.4
    )
    axes.figure.colorbar(dots, ax=axes, label=label)
    axes.set(xlabel=f"${varied[0]}$ (m)", ylabel=f"${varied[1]}$ (m)")
    return axes


def plot_fan_curve(axes: Axes, survey: Survey) -> Axes:
    """Mean speed against fan setting, with its straight line."""
    settings = survey.settings
    if survey.fan_fit is not None:
        axes.plot(settings["fan"], survey.fan_fit(settings["fan"]), color=COLOURS[0])
    axes.plot(settings["fan"], settings["speed"], "o", color=MEASURED)
    axes.set(xlabel="Fan setting", ylabel="Speed (m/s)")
    return axes
