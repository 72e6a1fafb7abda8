"""The report's section on a hot-wire campaign, and the figures of the `hotwire` commands."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wakeflow.files import read_csv, read_text
from wakeflow.hotwire import Calibration, Survey
from wakeflow.report.plots import hotwire as plots
from wakeflow.report.section import FigureItem, Section, TableItem
from wakeflow.report.style import new_figure, shared_legend

__all__ = ["calibration_figure", "methods_figure", "section", "survey_figure"]

_MOST_SPECTRA, _MOST_ROWS, _MOST_WARNINGS = 6, 30, 10
_K_ASSUMPTIONS = {
    "none": "k is not given, because the probe misses part of it.",
    "axisymmetric": "k takes the unseen lateral stress as equal to the one that was seen.",
    "isotropic": "k takes each unseen stress as equal to the mean of those that were seen.",
}


def section(out: Path) -> Section:
    """Draw the tables that `Reduction.write` left in `out`."""
    summary = json.loads(read_text(out / "reduction.json"))
    profiles = read_csv(out / "profiles.csv", text=("station", "flag", "file"))
    profiles["station"] = _station_names(profiles)
    calibration = Calibration.load(out / "calibration.json")
    figures = [
        calibration_figure(calibration),
        _spectra_figure(profiles, read_csv(out / "spectra.csv")),
        _phase_figure(profiles, read_csv(out / "phase.csv")),
    ]
    tables = [_stations_table(profiles)]
    if len(flagged := profiles[profiles["flag"] != ""]):
        tables.append(_flagged_table(flagged))
    doubts = summary["problems"] + summary["notes"]
    if len(doubts) > _MOST_WARNINGS:
        doubts[_MOST_WARNINGS:] = [f"{len(doubts) - _MOST_WARNINGS} more are in reduction.json"]
    return Section(
        title="Hot-wire campaign",
        paragraphs=_paragraphs(summary, profiles, calibration),
        figures=[figure for figure in figures if figure is not None],
        tables=tables,
        warnings=doubts,
        synthetic=summary["synthetic"],
    )


def _paragraphs(summary: dict[str, Any], profiles: pd.DataFrame, fit: Calibration) -> list[str]:
    crossed = summary["probe"] == "x"
    sentences = [
        f"{len(profiles)} records of {'an X-probe' if crossed else 'a single wire'} were "
        f"converted by the {fit.method} method, whose speed error is {fit.error:.2%} rms.",
        _K_ASSUMPTIONS[profiles["k_assumption"].iloc[0]],
    ]
    if summary["misalignment_deg"]:
        sentences.append(f"A mounting angle of {summary['misalignment_deg']:.2f}° was removed.")
    budget = [
        f"{summary['calibrator_uncertainty']:.1%} for the calibrator",
        f"{summary['conversion_uncertainty']:.1%} for the conversion",
    ]
    if crossed:
        budget.append(f"{summary['yaw_uncertainty_deg']:.2g}° for the flow angle")
    if summary["drift"] is not None:
        budget.append(f"a drift of {summary['drift']:+.1%} over √3")
    paragraphs = [
        " ".join(sentences),
        "Error bars are 95 % intervals. They combine each record's sampling error with standard "
        f"uncertainties of {', '.join(budget)}.",
    ]
    if summary["synthetic"]:
        label = "These records are synthetic: they come from an analytic wake and rank no closure."
        paragraphs.insert(0, label)
    return paragraphs


def _station_names(profiles: pd.DataFrame) -> pd.Series:
    planes = profiles["x_m"].map(lambda x: "traverse" if np.isnan(x) else f"x = {x:g} m")
    return profiles["station"].where(profiles["station"] != "", planes)


def _stations_table(profiles: pd.DataFrame) -> TableItem:
    def describe(points: pd.DataFrame) -> dict[str, float]:
        return {
            "Points": len(points),
            "Flagged": int((points["flag"] != "").sum()),
            "Lowest u (m/s)": points["u"].min(),
            "Highest intensity (%)": 100 * points["intensity"].max(),
            "Median error bar of u (%)": 100 * (points["u_uncertainty"] / points["u"]).median(),
            "Median error bar of uu (%)": 100 * (points["uu_uncertainty"] / points["uu"]).median(),
            "Fewest effective samples": points["effective_samples"].min(),
        }

    groups = profiles.groupby("station", sort=False)
    rows = [{"Station": station} | describe(points) for station, points in groups]
    return TableItem("stations", "The measured lines.", pd.DataFrame(rows))


def _flagged_table(flagged: pd.DataFrame) -> TableItem:
    worst = flagged.sort_values(["outside_share", "clipped_share"], ascending=False)[:_MOST_ROWS]
    columns = {
        "File": worst["file"],
        "Flag": worst["flag"],
        "Outside the calibration (%)": 100 * worst["outside_share"],
        "Clipped (%)": 100 * worst["clipped_share"],
    }
    caption = f"{len(worst)} of the {len(flagged)} flagged points; profiles.csv has them all."
    return TableItem("flagged", caption, pd.DataFrame(columns))


def _spectra_figure(profiles: pd.DataFrame, spectra: pd.DataFrame) -> FigureItem | None:
    lively = profiles[profiles["point"].isin(spectra["point"]) & (profiles["uu"] > 0)]
    if lively.empty:
        return None
    peaks = lively.loc[lively.groupby("station", sort=False)["uu"].idxmax()]
    chosen = peaks.iloc[np.unique(np.linspace(0, len(peaks) - 1, _MOST_SPECTRA, dtype=int))]
    data = chosen[["point", "station"]].rename(columns={"station": "label"}).merge(spectra)
    figure, axes = new_figure()
    plots.plot_spectra(axes, data).legend(loc="lower left")
    caption = "Spectra of the axial velocity, each at its line's most turbulent point."
    return FigureItem("spectra", caption, figure, data)


def _phase_figure(profiles: pd.DataFrame, phase: pd.DataFrame) -> FigureItem | None:
    if phase.empty:
        return None
    swing = phase.groupby("point")["u"].var().fillna(0)
    data = phase[phase["point"] == swing.idxmax()]
    name = profiles.set_index("point").loc[data["point"].iloc[0], "file"]
    figure, axes = new_figure()
    plots.plot_phase_average(axes, data)
    caption = f"The strongest phase average ({name}), with the random rms either side."
    return FigureItem("phase-average", caption, figure, data)


def calibration_figure(calibration: Calibration) -> FigureItem:
    """The fit and its residuals."""
    figure, (left, right) = new_figure(1, 2, "double")
    plots.plot_calibration(left, calibration)
    plots.plot_residuals(right, calibration)
    points, relative, yaw_error = calibration.residuals
    wires = {f"e{wire}_v": voltage for wire, voltage in enumerate(points.voltage.T, start=1)}
    flows = {"speed_m_s": points.speed, "yaw_deg": points.yaw_deg}
    data = pd.DataFrame(flows | wires | {"speed_error": relative, "yaw_error_deg": yaw_error})
    left_out = ", each point left out in turn" if calibration.method == "biharmonic" else ""
    caption = f"The {calibration.method} calibration, and its residuals{left_out}."
    return FigureItem("calibration", caption, figure, data)


def methods_figure(by_yaw: pd.DataFrame) -> FigureItem:
    """The methods' errors on left-out points, by yaw angle."""
    quantities = [name for name in ("error", "yaw_error_deg") if by_yaw[name].notna().any()]
    figure, axes = new_figure(1, len(quantities), "double", aspect=0.6, squeeze=False)
    for panel, quantity in zip(axes[0], quantities, strict=True):
        plots.plot_method_errors(panel, by_yaw, quantity)
    shared_legend(figure)
    return FigureItem("methods", "Errors on points left out of the fit.", figure, by_yaw)


def survey_figure(survey: Survey) -> FigureItem:
    """The empty tunnel's uniformity and, with several fan settings, its speed against them."""
    if survey.fan_fit is None:
        figure, left = new_figure()
    else:
        figure, (left, right) = new_figure(1, 2, "double")
        plots.plot_fan_curve(right, survey)
    plots.plot_uniformity(left, survey)
    data = survey.points[["x_m", "y_m", "z_m", "fan", "u", "intensity"]]
    return FigureItem("uniformity", "The empty tunnel.", figure, data)
