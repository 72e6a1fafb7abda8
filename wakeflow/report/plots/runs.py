"""How a run converged, and the loads along its blades."""

import numpy as np
from matplotlib.axes import Axes

from wakeflow.report.plots.panels import DASHES, Curve, Look, Panel, plot_panel
from wakeflow.report.plots.profiles import series_look
from wakeflow.report.results import Results
from wakeflow.report.style import COLOURS, REFERENCE
from wakeflow.wake.profiles import numbers

BLADE_LABELS = {
    "axial_load_n_per_m": "Axial load (N/m)",
    "tangential_load_n_per_m": "Tangential load (N/m)",
    "alpha_deg": "Angle of attack (°)",
}
_FIELD_COLOURS = {"p": 0, "U": 1, "k": 2, "R": 4, "o": 3, "e": 5}


def residual_panel(results: Results, run: str) -> Panel:
    """A line per field; of a vector or tensor, the largest component."""
    table = results.table("runs", run, "residuals.csv")
    fields: dict[str, list[str]] = {}
    for name in table.columns.drop("iteration", errors="ignore"):
        fields.setdefault(name[0] if name[0] in "UR" else name, []).append(name)
    curves = []
    for field, names in fields.items():
        largest = table[names].max(axis=1).to_numpy(float)
        look = Look(field, COLOURS[_FIELD_COLOURS.get(field[0], -1)])
        curves.append(Curve(look, numbers(table, "iteration"), _positive(largest)))
    title = next((results.run_label(r) for r in results.runs if r.name == run), run)
    return Panel(title, "Iteration", "Initial residual", curves, logarithmic=True)


def plot_residuals(axes: Axes, results: Results, run: str) -> Axes:
    """The solver's residuals against iteration."""
    return plot_panel(axes, residual_panel(results, run))


def history_panels(results: Results) -> list[Panel]:
    """How the total thrust and the fields of the shown runs settled."""
    thrust, change = [], []
    for series in results.shown:
        table = results.table("runs", series.runs[0].name, "history.csv")
        if table.empty:
            continue
        look, iteration = series_look(results, series), numbers(table, "iteration")
        total = table.filter(regex=r"^thrust_n_\d+$").sum(axis=1).to_numpy(float)
        if total[-1]:
            thrust.append(Curve(look, iteration, 100 * (total / total[-1] - 1)))
        if np.isfinite(changes := _positive(numbers(table, "field_change"))).any():
            change.append(Curve(look, iteration, changes))
    panels = [
        Panel("", "Iteration", "Thrust less its last value (%)", thrust),
        Panel("", "Iteration", "Change of the fields", change, logarithmic=True),
    ]
    return [panel for panel in panels if panel.curves]


def blade_panel(results: Results, turbine: int, column: str) -> Panel:
    """A column of the source tables along the radius, beside open-air BEM."""
    shown = [(series_look(results, s), s.runs[0].name, "source_table.csv") for s in results.shown]
    bem = Look(results.reference_label("BEM in open air"), REFERENCE, dashes=DASHES[1])
    curves = []
    for look, run, name in [*shown, (bem, shown[0][1], "bem_table.csv")]:
        table = results.table("runs", run, name)
        rows = table[numbers(table, "turbine") == turbine]
        if np.isfinite(values := numbers(rows, column)).any():
            radius = results.rotors(run)[turbine - 1][3] / 2
            curves.append(Curve(look, numbers(rows, "r_m") / radius, values))
    return Panel(f"Turbine {turbine}", "r/R", BLADE_LABELS[column], curves)


def _positive(values: np.ndarray) -> np.ndarray:
    return np.where((values > 0) & np.isfinite(values), values, np.nan)
