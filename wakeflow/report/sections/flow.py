"""The flow as a whole: plan views, the shape of the stresses, and the mesh."""

import math
import textwrap
from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from wakeflow.report.plots.fields import (
    PLAN_LABELS,
    draw_plan,
    plan_table,
    plot_barycentric,
    plot_mesh_cut,
    rotor_lines,
)
from wakeflow.report.plots.profiles import series_look
from wakeflow.report.results import Results
from wakeflow.report.section import FigureItem, Section
from wakeflow.report.style import MEASURED, new_figure, plain, typeset
from wakeflow.wake import Run, anisotropy

_SUBJECTS = {
    "speed": "Streamwise speed",
    "vorticity": "Magnitude of the vorticity",
    "intensity": "Turbulence intensity",
}
_MOST_RUNS = 4
# The shape of the faint turbulence outside the wake is that of the inlet, not of the closure.
_MOST_PLANE_POINTS = 2000
_WAKE_SHARE_OF_PEAK_K = 0.05


def section(results: Results) -> Section | None:
    figures = [*_plan_figures(results), *_anisotropy_figure(results), *_mesh_figure(results)]
    return Section("Flow and mesh", [], figures) if figures else None


def _runs(results: Results) -> list[Run]:
    return [series.runs[0] for series in results.shown][:_MOST_RUNS]


def _plan_figures(results: Results) -> Iterator[FigureItem]:
    plans = [(run, plan) for run in _runs(results) if len(plan := plan_table(results, run.name))]
    if not plans:
        return
    everything = pd.concat([plan.assign(run=run.name) for run, plan in plans], ignore_index=True)
    for quantity, subject in _SUBJECTS.items():
        if everything[quantity].isna().all():
            continue
        columns = ["x_over_d", "y_over_d", quantity]
        views = [
            (results.run_label(run), plan[columns], rotor_lines(results, run.name))
            for run, plan in plans
        ]
        caption = f"{subject} at hub height, seen from above. Black lines are the rotors."
        data = everything[["run", *columns]].round(5)
        yield FigureItem(f"plan-{quantity}", caption, partial(_draw_plans, views, quantity), data)


def _draw_plans(views: list[tuple[str, pd.DataFrame, np.ndarray]], quantity: str) -> Figure:
    everything = pd.concat([plan for _, plan, _ in views], ignore_index=True)
    shape = np.ptp(everything["y_over_d"]) / np.ptp(everything["x_over_d"])
    columns = 2 if len(views) > 1 and shape > 0.2 else 1
    rows = math.ceil(len(views) / columns)
    # The few extreme cells at a blade tip or a body would wash out the wake.
    low, high = np.percentile(everything[quantity].dropna(), [0.2, 99.8])
    aspect = 0.82 * min(shape, 0.8) + 0.055 * columns
    figure, grid = new_figure(
        rows, columns, "double", aspect=aspect, squeeze=False, sharex=True, sharey=True
    )
    for axes, (title, plan, rotors) in zip(grid.flat, views, strict=False):
        draw_plan(axes, plan, rotors, quantity, (low, high))
        axes.set_title(plain(title), y=1.0)
        axes.label_outer()
    for axes in grid.flat[len(views) :]:
        axes.remove()
    figure.colorbar(
        grid[0, 0].images[0],
        ax=figure.axes,
        label=typeset(PLAN_LABELS[quantity]),
        extend="both",
        shrink=0.85,
        pad=0.015,
        aspect=22,
    )
    return figure


def _anisotropy_figure(results: Results) -> Iterator[FigureItem]:
    profiles = results.profiles
    sources = [
        (series.label, series_look(results, series).colour, [run.name for run in series.runs])
        for series in results.shown[:_MOST_RUNS]
    ]
    states = {}
    for label, colour, names in [*sources, ("Measured", MEASURED, ["measured"])]:
        rows = profiles[profiles["source"].isin(names) & (profiles["flag"] == "")]
        energy = rows["uu"] + rows["vv"] + rows["ww"]
        rows = rows[energy >= _WAKE_SHARE_OF_PEAK_K * energy.max()]
        on_plane = rows["position"].isna()
        step = on_plane.sum() // _MOST_PLANE_POINTS + 1
        rows = rows[~on_plane | (on_plane.cumsum() % step == 0)]
        found = rows[["source", "station", "position"]].join(shapes := anisotropy(rows))
        found = found[shapes.notna().all(axis=1)]
        if len(found):
            states[label, colour] = found
    if not states:
        return
    data = pd.concat(states.values(), ignore_index=True)
    caption = (
        "The shape of the stress tensor on the barycentric map, at the stations' points where k "
        f"exceeds {100 * _WAKE_SHARE_OF_PEAK_K:.0f} % of its peak. An eddy viscosity holds a "
        "simple shear flow on the dotted line of plane strain; a stress closure can leave it."
    )
    if impossible := int((data["c3"] < -1e-6).sum()):
        caption += f" {impossible} points lie below the triangle, where no real flow can."
    synthetic = results.synthetic and ("Measured", MEASURED) in states
    yield FigureItem("anisotropy", caption, partial(_draw_anisotropy, states), data, synthetic)


def _draw_anisotropy(states: dict[tuple[str, str], pd.DataFrame]) -> Figure:
    width: Literal["single", "double"] = "single" if len(states) == 1 else "double"
    aspect = 0.7 if len(states) <= 2 else 1.0
    figure, grid = new_figure(1, len(states), width, aspect=aspect, squeeze=False)
    for axes, ((label, colour), found) in zip(grid.flat, states.items(), strict=True):
        plot_barycentric(axes, found, color=colour, rasterized=len(found) > 2000)
        axes.set_title(textwrap.fill(plain(label), 26), y=1.0)
    return figure


def _mesh_figure(results: Results) -> Iterator[FigureItem]:
    paths = [
        (run, results.folder / results.samples(run.name) / "mesh_cut.npz") for run in _runs(results)
    ]
    for run, path in [(run, path) for run, path in paths if path.is_file()][:1]:
        with np.load(path) as stored:
            cuts = {"y": stored["cross"], "x": stored["side"]}
        cuts = {across: segments for across, segments in cuts.items() if len(segments)}
        if not cuts:
            return
        ends = ["start_across_m", "start_z_m", "end_across_m", "end_z_m"]
        tables = [
            pd.DataFrame(s.reshape(-1, 4), columns=ends).assign(across=a) for a, s in cuts.items()
        ]
        caption = f"The mesh of {run.name}, cut across the first rotor and along the tunnel."
        yield FigureItem("mesh", caption, partial(_draw_mesh, cuts), pd.concat(tables).round(6))


def _draw_mesh(cuts: dict[str, np.ndarray]) -> Figure:
    sizes = np.array([np.ptp(segments.reshape(-1, 2), axis=0) for segments in cuts.values()])
    heights = np.minimum(sizes[:, 1] / sizes[:, 0], 0.38)
    figure, grid = new_figure(
        len(cuts),
        1,
        "double",
        aspect=heights.mean() + 0.03,
        squeeze=False,
        height_ratios=heights,
    )
    for axes, (across, segments) in zip(grid.flat, cuts.items(), strict=True):
        plot_mesh_cut(axes, segments, across)
    return figure
