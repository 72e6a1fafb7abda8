"""The wake against distance downstream, at fixed distances from the first rotor's axis."""

from dataclasses import replace

import numpy as np

from wakeflow.report.plots.panels import Curve, Look, Panel
from wakeflow.report.plots.profiles import ProfileSet, series_look
from wakeflow.report.results import Results
from wakeflow.wake import Station

_RADII = (0.0, 0.25, 0.5)
_QUANTITIES = ("deficit", "intensity")
_FEWEST_PLANES = 3


def evolution_panels(profiles: ProfileSet, in_plan: bool = False) -> list[Panel]:
    """Deficit, then intensity, at each radius.

    They come from the stations if enough lines cross the axis, and else from the plan views.
    """
    results = profiles.results
    if not results.rotors():
        return []
    _, hub_y, hub_height, diameter = results.rotors()[0]
    through_hub = [
        station
        for station in results.stations.values()
        if (station.along == "y" and abs((station.z or 0) - hub_height) < 0.02 * diameter)
        or (station.along == "z" and abs((station.y or 0) - hub_y) < 0.02 * diameter)
    ]
    planes = max(([s for s in through_hub if s.along == along] for along in "yz"), key=len)
    if in_plan or len({station.x for station in planes}) < _FEWEST_PLANES:
        return [panel for quantity in _QUANTITIES for panel in _in_plan(results, quantity)]
    return [panel for q in _QUANTITIES for panel in _at_stations(profiles, planes, q)]


def _at_stations(profiles: ProfileSet, stations: list[Station], quantity: str) -> list[Panel]:
    """A panel per radius, from parallel lines across the wake, measurements included."""
    x_hub, _, _, diameter = profiles.results.rotors()[0]
    stations = sorted(stations, key=lambda station: station.x or 0.0)
    cuts = [profiles.panel(station.name, quantity) for station in stations]
    sound = [[_sound(curve) for curve in cut.curves] for cut in cuts]
    # Half lines are common: use the side of the axis that more of the curves reach.
    reach = [c.x for curves in sound for c in curves if len(c.x)]
    side = 1 if sum(x.max() >= 0.49 for x in reach) >= sum(x.min() <= -0.49 for x in reach) else -1
    panels = []
    for radius in _RADII:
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


def _in_plan(results: Results, quantity: str) -> list[Panel]:
    """A panel per radius, from each run's plane at hub height: `deficit` or `intensity`."""
    curves: dict[float, list[Curve]] = {radius: [] for radius in _RADII}
    for series in results.shown:
        run = series.runs[0]
        plan = results.table(results.samples(run.name), "plan.csv")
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
    axis = "(y − y hub)" if results.rotors()[0][1] else "y"
    label = "Deficit 1 − U/U∞" if quantity == "deficit" else "√(2k/3)/U∞"
    return [
        Panel(f"{axis}/D = {radius:g}", "Distance from the first rotor (D)", label, found)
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
