"""The evidence that the runs are solved: iterations, balances and the grid study."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from wakeflow.report.labels import axis_label, ratio
from wakeflow.report.plots.panels import Curve, Panel, panel_figure
from wakeflow.report.plots.profiles import series_look
from wakeflow.report.plots.runs import history_panels, residual_panel
from wakeflow.report.results import Results
from wakeflow.report.section import FigureItem, Section, TableItem
from wakeflow.wake.grid import LEVELS
from wakeflow.wake.profiles import numbers, rms

_HEADINGS = {
    "run": "Run",
    "status": "Status",
    "cells": "Cells",
    "iterations": "Iterations",
    "solver_seconds": "Solver time (s)",
    "momentum_error": "Thrust imbalance (%)",
    "torque_error": "Torque imbalance (%)",
}
_MOST_RESIDUALS = 4
_MOST_FAILED = 2


def section(results: Results) -> Section | None:
    if not results.runs:
        return None
    runs = results.summary.drop_duplicates("run").reindex(columns=list(_HEADINGS))
    runs[["momentum_error", "torque_error"]] *= 100
    runs = runs.dropna(axis=1, how="all").rename(columns=_HEADINGS)
    paragraphs = [
        "An imbalance compares the rotors' reported load with the balance of momentum over the "
        "whole domain, read back from the solved fields."
    ]
    if len(results.grid):
        paragraphs.append(
            "The grid convergence index (GCI) estimates the fine grid's error from three grids. "
            "Where results oscillate or do not settle there is no order, and the index is at "
            "least three times their range."
        )
    figures = [*_iteration_figures(results), *_grid_figure(results)]
    tables = [TableItem("runs", "Every run.", runs), *_grid_tables(results)]
    return Section("Convergence", paragraphs, figures, tables)


def _iteration_figures(results: Results) -> Iterator[FigureItem]:
    shown = [series.runs[0].name for series in results.shown][:_MOST_RESIDUALS]
    failed = [run.name for run in results.runs if not run.converged][:_MOST_FAILED]
    panels = [residual_panel(results, name) for name in dict.fromkeys([*shown, *failed])]
    if panels := [panel for panel in panels if panel.curves]:
        caption = "Residuals; for the velocity and the stress tensor, the largest component's."
        columns = 4 if len(panels) == 4 else None
        yield panel_figure("residuals", caption, panels, columns=columns, share="all")
    if panels := history_panels(results):
        yield panel_figure("settling", "How the thrust and the fields settled.", panels)


def _grid_figure(results: Results) -> Iterator[FigureItem]:
    cells = dict(zip(results.summary["run"], numbers(results.summary, "cells"), strict=True))
    panels = []
    for quantity in ("ct", "cp"):
        rows = results.grid[(results.grid["quantity"] == quantity) & (results.grid["turbine"] == 1)]
        curves = []
        for series in results.shown:
            fine = series.runs[0]
            for row in rows[rows["run"] == fine.name].to_dict("records"):
                group = {r.grid: r.name for r in results.runs if r.grid_group == fine.grid_group}
                sizes = np.array([cells[group[level]] for level in LEVELS]) ** (-1 / 3)
                values = np.array([row[level] for level in LEVELS])
                spread = np.array([row["uncertainty"], np.nan, np.nan])
                look = replace(series_look(results, series), kind="joined")
                curves.append(Curve(look, sizes / sizes[0], values, spread))
        if curves:
            panels.append(Panel("", "Cell size over the fine grid's", axis_label(quantity), curves))
    if panels:
        caption = "The first turbine's loads on three grids, with the fine grid's uncertainty."
        yield panel_figure("grids", caption, panels)


def _grid_tables(results: Results) -> Iterator[TableItem]:
    grid = results.grid
    loads = grid[grid["quantity"].isin(["ct", "cp"])]
    if len(loads):
        columns = ["run", "turbine", "quantity", *LEVELS, "convergence", "order", "extrapolated"]
        table = loads[columns].assign(quantity=loads["quantity"].str.capitalize())
        table = table.rename(columns=str.capitalize).assign(**{"GCI (%)": 100 * loads["gci"]})
        yield TableItem("grid-loads", "Grid convergence of the loads.", table)
    judged = grid[grid["quantity"].isin(["u", "k", *results.scores["quantity"]])]
    rows = [
        {
            "Run": run,
            "Station": station,
            "Quantity": ratio(str(quantity)),
            "Convergence": points["convergence"].iloc[0],
            "Order": points["order"].iloc[0],
            "rms GCI": rms(numbers(points, "gci")),
            "Largest GCI": points["gci"].max(),
        }
        for (run, station, quantity), points in judged.groupby(
            ["run", "station", "quantity"], sort=False
        )
    ]
    if rows:
        caption = "Grid convergence of the profiles, over U∞ or U∞²."
        yield TableItem("grid-profiles", caption, pd.DataFrame(rows))
