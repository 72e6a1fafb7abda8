"""Plots of blade pressures and the loads that they give."""

import pandas as pd
from matplotlib.axes import Axes

from wakeflow.report.style import COLOURS, MEASURED, REFERENCE, closure_colour, plain

__all__ = ["plot_azimuthal", "plot_cycles", "plot_distribution", "plot_spanwise", "plot_stall"]

_DASHES = ("-", "-.", ":")


def plot_distribution(axes: Axes, taps: pd.DataFrame) -> Axes:
    """Mean Cp round one station, suction upward, with the range that each tap saw."""
    for surface, other, colour in (("upper", "lower", COLOURS[0]), ("lower", "upper", COLOURS[1])):
        side = taps[taps["surface"] != other].sort_values("x_c")
        axes.fill_between(side["x_c"], side["cp_min"], side["cp_max"], fc=colour, alpha=0.15)
        axes.plot(side["x_c"], side["cp"], "o-", color=colour, ms=2.5, label=f"{surface} surface")
    if len(derived := taps[taps["derived"]]):
        label = "filled from neighbours"
        axes.plot(derived["x_c"], derived["cp"], "s", mfc="white", mec=MEASURED, label=label)
    axes.yaxis.set_inverted(True)
    axes.set(xlabel="$x/c$", ylabel="$C_p$", title=f"$r/R$ = {taps['r_R'].iloc[0]:.3g}")
    return axes


def plot_spanwise(axes: Axes, loads: pd.DataFrame, quantity: str, measured_label: str) -> Axes:
    """One quantity along the blade: the stations as points, each model as a line."""
    seen: list[str] = []
    for source, rows in loads.dropna(subset=quantity).groupby("source", sort=False):
        x, y, closure = rows["r_R"], rows[quantity], rows["closure"].iloc[0]
        if source == "measured":
            error = rows.get(f"{quantity}_uncertainty")
            axes.errorbar(x, y, error, fmt="o", c=MEASURED, lw=0.8, zorder=3, label=measured_label)
        elif not closure:
            axes.plot(x, y, "--", color=REFERENCE, label=plain(source))
        else:
            dashes = _DASHES[seen.count(closure) % len(_DASHES)]
            axes.plot(x, y, dashes, color=closure_colour(closure), label=plain(f"CFD, {source}"))
            seen.append(closure)
    axes.set(xlabel="$r/R$", xlim=(0, 1.02))
    return axes


def plot_azimuthal(axes: Axes, bins: pd.DataFrame, quantity: str) -> Axes:
    """A phase average at each station, with one standard deviation either side."""
    for index, (span, rows) in enumerate(bins.groupby("r_R")):
        x, mean, spread = rows["azimuth_deg"], rows[quantity], rows[f"{quantity}_std"]
        colour = COLOURS[index % len(COLOURS)]
        axes.fill_between(x, mean - spread, mean + spread, fc=colour, alpha=0.12)
        axes.plot(x, mean, color=colour, label=f"$r/R$ = {span:.3g}")
    axes.set(xlabel="Azimuth (°)", xlim=(0, 360), xticks=range(0, 361, 90))
    return axes


def plot_cycles(axes: Axes, cycles: pd.DataFrame, quantity: str) -> Axes:
    """Each revolution's mean against its wind speed."""
    for selected, label, face in ((True, "averaged", MEASURED), (False, "left out", "none")):
        if len(rows := cycles[cycles["selected"] == selected]):
            axes.plot(
                rows["wind_speed_m_s"], rows[quantity], "o", c=MEASURED, mfc=face, label=label
            )
    axes.set_xlabel("Wind speed (m/s)")
    return axes


def plot_stall(axes: Axes, events: pd.DataFrame) -> Axes:
    """Where in the revolution the suction peaks passed the threshold."""
    for span, rows in events.groupby("r_R"):
        axes.plot(rows["azimuth_deg"], rows["suction_peak"], "^", label=f"$r/R$ = {span:.3g}")
    axes.yaxis.set_inverted(True)
    axes.set(xlabel="Azimuth (°)", xlim=(0, 360), xticks=range(0, 361, 90), ylabel="Lowest $C_p$")
    return axes
