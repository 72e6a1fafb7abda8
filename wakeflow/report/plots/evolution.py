"""The wake against distance downstream, at fixed distances from the first rotor's axis."""

from dataclasses import replace

import numpy as np

from wakeflow.report.plots.panels import Curve, Look, Panel
from wakeflow.report.plots.profiles import ProfileSet, series_look
from wakeflow.report.results import Results
from wakeflow.wake import Station

RADII = (0.0, 0.25, 0.5)
FEWEST_PLANES = 3


def evolution_at_stations(
    profiles: ProfileSet, stations: list[Station], quantity: str
) -> list[Panel]:
    """A panel per radius, from parallel lines across the wake, measurements included."""
    x_hub, _, _, diameter = profiles.results.rotors()[0]
    stations = sorted(stations, key=lambda station: station.x or 0.0)
    cuts = [profiles.panel(station.name, quantity) for station in stations]
    sound = [[_sound(curve) for curve in cut.curves] for cut in cuts]
    # Half lines are common: use the side of the axis that more of the curves reach.
    reach = [c.x for curves in sound for c in curves if len(c.x)]
    side = 1 if sum(x.max() >= 0.49 for x in reach) >= sum(x.min() <= -0.49 for x in reach) else -1
    panels = []
    for radius in RADII:
        points: dict[Look, list[tuple[float, float, float]]] = {}
        for station, curves in zip(stations, sound, strict=True):
            for curve in curves:
                value = _at(curve, curve.y, side * radius)
                if np.isfinite(value):
                    spread = _at(curve, curve.uncertainty, side * radius)
                    distance = ((station.x or 0.0) - x_hub) / diameter
                    points.setdefault(curve.look, []).append((distance, value, spread))
        curves = [
            Curve(
                replace(look, kind="joined") if _is_sparse(look, rows) else look, *np.array(rows).T
            )
            for look, rows in points.items()
        ]
        title = f"{cuts[0].x_label} = {side * radius + 0:g}"
        panels.append(Panel(title, "Distance from the first rotor (D)", cuts[0].y_label, curves))
    return panels


def evolution_in_plan(results: Results, quantity: str) -> list[Panel]:
    """A panel per radius, from each run's plane at hub height: `deficit` or `intensity`."""
    curves: dict[float, list[Curve]] = {radius: [] for radius in RADII}
    for series in results.shown:
        run = series.runs[0]
        plan = results.table("samples", run.name, "plan.csv")
        if plan.empty:
            continue
        x_hub, y_hub, _, diameter = results.rotors(run.name)[0]
        deficit, sigma = run.speed - plan["u"], np.sqrt(2 / 3 * plan["k"].clip(lower=0))
        plan["value"] = (deficit if quantity == "deficit" else sigma) / run.speed
        grid = plan.pivot(index="x_m", columns="y_m", values="value")
        x = (grid.index.to_numpy(float) - x_hub) / diameter
        y = (grid.columns.to_numpy(float) - y_hub) / diameter
        for radius, found in curves.items():
            values = [np.interp(radius, y, row, np.nan, np.nan) for row in grid.to_numpy()]
            found.append(Curve(series_look(results, series), x, np.array(values)))
    label = "Deficit 1 − U/U∞" if quantity == "deficit" else "√(2k/3)/U∞"
    return [
        Panel(f"(y − y hub)/D = {radius:g}", "Distance from the first rotor (D)", label, found)
        for radius, found in curves.items()
    ]


def _is_sparse(look: Look, rows: list[tuple[float, float, float]]) -> bool:
    return look.kind == "line" and len(rows) <= 12


def _sound(curve: Curve) -> Curve:
    """The curve without its doubtful values; flagged measurements are bridged."""
    if curve.doubtful is None:
        return curve
    if curve.look.kind == "line":
        return replace(curve, y=np.where(curve.doubtful, np.nan, curve.y))
    keep = ~curve.doubtful
    spread = None if curve.uncertainty is None else curve.uncertainty[keep]
    return Curve(curve.look, curve.x[keep], curve.y[keep], spread)


def _at(curve: Curve, values: np.ndarray | None, position: float) -> float:
    if values is None or not len(values) or not curve.x[0] - 1e-3 <= position <= curve.x[-1] + 1e-3:
        return np.nan
    return float(np.interp(position, curve.x, values))
