"""Resolved blades: the mesh that was reached, and views of the flow."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from wakeflow.files import checksum
from wakeflow.foam.resolved.outcome import DETAILS_FILE
from wakeflow.foam.result import RESULT_FILE
from wakeflow.report.fingerprint import fingerprint
from wakeflow.report.frames import store_views, stored_views
from wakeflow.report.results import Results, load_results
from wakeflow.report.section import FigureItem, Section, TableItem
from wakeflow.wake import Run
from wakeflow.workflow.folder import ResultsFolder

_MOST_RUNS_DRAWN = 3
_MESH = {
    "preset": "Preset",
    "cells": "Cells",
    "hexahedra": "Hexahedra",
    "max_non_orthogonality": "Worst non-orthogonality (°)",
    "max_skewness": "Worst skewness",
    "fitted": "Blocks fitted to the blades",
    "cells_per_chord": "Cells a chord",
    "layers_wanted": "Layers",
    "layer_coverage": "Share of layers made",
    "y_plus_mean": "Mean y+",
    "y_plus_95": "y+ of 95 % of the area",
}
_SLIDING = {
    "revolutions": "Revolutions",
    "averaged_revolutions": "Of these, averaged",
    "steps_per_revolution": "Steps a revolution",
    "drift": "Change of the loads in the last revolution",
    "interface_error": "Share of the flow lost at the interface",
}
_TEXT = (
    "Thrust and torque are the pressure and friction on blades and hub. Walls follow Spalding's "
    "law, which holds at any y+. A frozen rotor stands with one blade up, and its near wake "
    "depends on that. A sliding mesh is averaged over whole revolutions, and its stresses are the "
    "modelled plus the resolved ones, as a hot wire sees them. The views show one instant."
)


def section(results: Path) -> Section | None:
    loaded = load_results(results)
    paths = {run.name: loaded.run_files(run.name) / DETAILS_FILE for run in loaded.runs}
    runs = [run for run in loaded.runs if paths[run.name].is_file()]
    if not runs:
        return None
    labels = [loaded.run_label(run) + ("" if run.converged else " (not converged)") for run in runs]
    rows: list[dict[str, Any]] = [
        json.loads(paths[r.name].read_text(encoding="utf-8")) for r in runs
    ]
    rows = [row | {"fitted": "yes" if row.get("fitted") else "no"} for row in rows]
    details = pd.DataFrame(rows, index=pd.Index(labels, name="Run"))
    tables = [TableItem("mesh", "The mesh, and y+ on the rotors.", _headed(details, _MESH))]
    if "revolutions" in details:
        sliding = _headed(details[details["revolutions"].notna()], _SLIDING)
        tables.append(TableItem("sliding", "The sliding-mesh runs.", sliding))
    figures: list[FigureItem] = []
    paragraphs = [_TEXT]
    for run in runs_drawn(loaded, runs):
        label = labels[runs.index(run)]
        if not (views := _views(loaded, run.name)):
            paragraphs.append(f"There are no views of {label}: its fields are no longer there.")
        for item in views:
            name, caption = f"{item.name}-{run.name}", f"{label}. {item.caption}"
            figures.append(FigureItem(name, caption, item.drawing or item.figure, item.data))
    return Section("Resolved blades", paragraphs, figures, tables)


def runs_drawn(results: Results, runs: list[Run]) -> list[Run]:
    """Converged runs first, and one of each rotor model before a second of any."""
    sound_first = sorted((run for run in runs if run.is_primary), key=lambda run: not run.converged)
    models = [results.study(run.name)["model"]["rotor"] for run in sound_first]
    firsts = [sound_first[models.index(model)] for model in dict.fromkeys(models)]
    return [*firsts, *(run for run in sound_first if run not in firsts)][:_MOST_RUNS_DRAWN]


def _views(results: Results, run: str) -> list[FigureItem]:
    """Rendered once for each solve and version of the code, or as stored if the fields are gone."""
    place, settings = results.folder / results.samples(run) / "views", results.study(run)
    origin: dict[str, Any] = {"result": checksum(results.run_files(run) / RESULT_FILE)}
    if not ResultsFolder(results.folder).has_fields(run):
        return stored_views(place, origin) or []
    origin["code"] = fingerprint(settings["turbines"], settings["rotors"], settings["inflow"])
    if (views := stored_views(place, origin)) is None:
        from wakeflow.report.views import RunViews  # loads VTK

        store_views(list(RunViews(results.run_files(run), settings).figures()), place, origin)
    return views or stored_views(place, origin) or []


def _headed(details: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    return details[list(headings)].rename(columns=headings).reset_index()
