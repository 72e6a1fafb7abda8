"""Profiles: every closure over the measurement, station by station."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

from wakeflow.errors import InputError
from wakeflow.report.labels import ratio, symbol
from wakeflow.report.plots.panels import DASHES, Curve, Look, Panel, plot_panel
from wakeflow.report.reference import GAUSSIAN, Reference, gaussian_reference
from wakeflow.report.results import Results, Series
from wakeflow.report.style import COLOURS, REFERENCE, closure_colour, closure_marker
from wakeflow.wake import MEASURED, QUANTITIES, Run, Station
from wakeflow.wake.profiles import PERIODIC, marked, numbers, reference_speed, scale, values_at
from wakeflow.wake.ranges import Blend

Array = NDArray[np.float64]

_NORMAL_STRESSES = ("uu", "vv", "ww")
# Below this share of U∞, a ratio to the local speed is noise.
_SLOWEST = 0.05


def series_look(results: Results, series: Series) -> Look:
    """Colour by closure and dashes by setting; the settings of the figures come first."""
    order = list(dict.fromkeys(s.setting for s in (*results.shown, *results.series)))
    colour, dashes = closure_colour(series.closure), order.index(series.setting)
    if results.setting_looks:
        number, dashes = results.setting_looks[series.setting]
        colour = COLOURS[number]
    return Look(
        label=series.label + ("" if series.converged else " (not converged)"),
        colour=colour,
        dashes=DASHES[dashes % len(DASHES)],
        marker=closure_marker(series.closure),
    )


@dataclass(frozen=True)
class _Sampled:
    """One source at one station: each quantity's dimensionless value and uncertainty."""

    position: Array
    values: dict[str, tuple[Array, Array]]
    doubtful: NDArray[np.bool_]
    envelopes: dict[str, Array] = field(default_factory=dict)


class ProfileSet:
    """The study's profiles, made dimensionless once, from which panels are cut."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self._rows: dict[Any, pd.DataFrame] = dict(
            iter(results.profiles.groupby(["source", "station"]))
        )
        if results.inputs:
            self._rows |= dict(iter(results.inputs.profiles.groupby(["source", "station"])))
        self._bands: dict[Any, pd.DataFrame] = dict(
            iter(results.grid.groupby(["run", "station", "quantity"]))
        )
        self._sampled: dict[tuple[str, str], _Sampled] = {}

    @cached_property
    def measured_quantities(self) -> list[str]:
        return [q for q in QUANTITIES if np.isfinite(numbers(self.results.measured, q)).any()]

    @cached_property
    def components(self) -> list[str]:
        """The normal stresses behind the intensity: those that every probe saw."""
        known = self.results.measured.groupby("station")[list(_NORMAL_STRESSES)].count() > 0
        known = known[known.any(axis=1)]
        return [name for name in _NORMAL_STRESSES if known[name].all()] or ["uu"]

    @cached_property
    def labels(self) -> dict[str, str]:
        """The axis label of each quantity that can be drawn."""
        count = len(self.components)
        squares = " + ".join(map(symbol, self.components))
        root = {1: f"√({squares})", 2: f"√(({squares})/2)", 3: "√(2k/3)"}[count]
        return {
            "u": ratio("u"),
            "deficit": "Deficit 1 − U/U∞",
            "difference": "Error in U (% of measured)",
            "intensity": f"{root}/U∞",
            "local_intensity": f"{root}/local U",
            **{quantity: ratio(quantity) for quantity in QUANTITIES[1:]},
        }

    @cached_property
    def reference(self) -> Reference | None:
        shown = self.results.shown
        return gaussian_reference(self.results, shown[0].setting) if shown else None

    def is_measured(self, station: str) -> bool:
        return (MEASURED, station) in self._rows

    def is_phase_averaged(self, station: str) -> bool:
        rows = self._rows.get((MEASURED, station))
        return rows is not None and bool(rows.filter([*PERIODIC.values()]).notna().to_numpy().any())

    def rows(self, source: str, station: str) -> pd.DataFrame:
        return self._rows.get((source, station), self.results.profiles.iloc[:0])

    def panel(self, station: str, quantity: str, series: Sequence[Series] | None = None) -> Panel:
        """One quantity at one station; by default for the series that the figures show."""
        for name, choices in ((station, self.results.stations), (quantity, self.labels)):
            if name not in choices:
                raise InputError(f"cannot draw {name!r}; choose from {', '.join(choices)}")
        line = self.results.stations[station]
        if line.is_plane:
            raise InputError(f"{station!r} is a plane, and has no profile; see figures/planes-*")
        origin, length, x_label = self.axis(line)
        curves = []
        for look, sampled in self._sources(
            station, self.results.shown if series is None else series
        ):
            value, uncertainty = sampled.values.get(quantity, (np.array([]), np.array([])))
            known = np.isfinite(value)
            if not known.any():
                continue
            # A simulated line keeps its gaps, which are bodies or places outside the tunnel.
            keep = known if look.kind == "points" or quantity == "difference" else slice(None)
            band = uncertainty[keep] if np.isfinite(uncertainty).any() else None
            position = (sampled.position[keep] - origin) / length
            ends = sampled.envelopes[quantity][:, keep] if sampled.envelopes else None
            curves.append(Curve(look, position, value[keep], band, sampled.doubtful[keep], ends))
        title = station if station in self.results.moving_stations else _title(line)
        return Panel(title, x_label, self.labels[quantity], curves, line.along == "z")

    def axis(self, station: Station) -> tuple[float, float, str]:
        if station.along == "arc":
            return 0.0, 1.0, "Angle from downstream (°)"
        if not self.results.rotors():
            return 0.0, 1.0, f"{station.along} (m)"
        *hub, diameter = self.results.rotors()[0]
        origin = hub["xyz".index(station.along)]
        offset = f"({station.along} − {station.along} hub)" if origin else station.along
        return origin, diameter, f"{offset}/D"

    def _sources(self, station: str, series: Sequence[Series]) -> Iterator[tuple[Look, _Sampled]]:
        results = self.results
        if self.is_measured(station):
            rows = self._rows[MEASURED, station]
            made_up = marked(rows, "synthetic").any()
            look = Look("Synthetic measurement" if made_up else "Measured", kind="points")
            yield look, self._sample(MEASURED, station, rows, results.study()["inflow"]["speed"])
        for one in series:
            for run in one.runs:
                if station in (run.stations or ()) and (run.name, station) in self._rows:
                    yield series_look(results, one), self._simulated(run, station)
                    break
        if self.reference is not None:
            rows = self.reference.profiles[self.reference.profiles["station"] == station]
            if len(rows):
                look = Look(results.reference_label(GAUSSIAN), REFERENCE, dashes=(3, 1.5))
                yield look, self._sample(GAUSSIAN, station, rows, self.reference.speed)

    def _simulated(self, run: Run, station: str) -> _Sampled:
        """A run's profile, with its envelope over the ranges of the uncertain inputs."""
        own = self._sample(run.name, station, self._rows[run.name, station], run.speed)
        inputs = self.results.inputs
        if own.envelopes or inputs is None:
            return own
        states = [(values, member) for values, (member,) in inputs.states([run])]
        if len(states) < 2 or not all(
            r.converged and (r.name, station) in self._rows for _, r in states
        ):
            return own
        solved = [
            self._sample(r.name, station, self._rows[r.name, station], r.speed) for _, r in states
        ]
        blend = Blend(inputs.spans, [values for values, _ in states])
        envelopes = {
            quantity: blend.envelope(np.array([one.values[quantity][0] for one in solved]))
            for quantity in own.values
        }
        self._sampled[run.name, station] = replace(own, envelopes=envelopes)
        return self._sampled[run.name, station]

    def _sample(self, source: str, station: str, rows: pd.DataFrame, speed: float) -> _Sampled:
        if (source, station) not in self._sampled:
            rows = rows.sort_values("position", kind="stable")
            speeds = reference_speed(rows, speed)
            values = {}
            for quantity in QUANTITIES:
                uncertainty = numbers(rows, f"{quantity}_uncertainty")
                if (band := self._bands.get((source, station, quantity))) is not None:
                    uncertainty = values_at(band, rows, ("uncertainty",))["uncertainty"]
                unit = scale(quantity, speeds)
                values[quantity] = (self._as_compared(rows, quantity) / unit, uncertainty / unit)
            values["deficit"] = (1 - values["u"][0], values["u"][1])
            values |= _intensities(values, self.components)
            if source not in (MEASURED, GAUSSIAN) and self.is_measured(station):
                values["difference"] = self._difference(station, rows, speed)
            doubtful = ~marked(rows, "valid") if source == GAUSSIAN else marked(rows, "flag")
            self._sampled[source, station] = _Sampled(numbers(rows, "position"), values, doubtful)
        return self._sampled[source, station]

    def _as_compared(self, rows: pd.DataFrame, quantity: str) -> Array:
        """A stress with the periodic part, or without it where the measurement separates that."""
        values = numbers(rows, quantity)
        if quantity not in PERIODIC or PERIODIC[quantity] not in rows:
            return values
        periodic = np.nan_to_num(numbers(rows, PERIODIC[quantity]))
        if rows["source"].iloc[0] == MEASURED:
            return values - periodic
        return values if self.is_phase_averaged(rows["station"].iloc[0]) else values + periodic

    def _difference(self, station: str, rows: pd.DataFrame, speed: float) -> tuple[Array, Array]:
        """Percent of the measured speed, in the rows of a run that lie nearest to its points."""
        points = self._rows[MEASURED, station]
        observed = numbers(points, "u") / reference_speed(points, speed)
        observed[marked(points, "flag") | (np.abs(observed) < _SLOWEST)] = np.nan
        percent = 100 * (values_at(rows, points, ("u",))["u"] / speed / observed - 1)
        distance = np.abs(numbers(rows, "position") - numbers(points, "position")[:, None])
        by_row = pd.DataFrame({"percent": percent}).groupby(distance.argmin(axis=1)).mean()
        return numbers(by_row.reindex(range(len(rows))), "percent"), np.full(len(rows), np.nan)


def _intensities(
    values: dict[str, tuple[Array, Array]], components: list[str]
) -> dict[str, tuple[Array, Array]]:
    variance, spread = np.mean([values[name] for name in components], axis=0)
    if len(components) == 3:
        from_k = 2 / 3 * np.array(values["k"])
        variance, spread = np.where(np.isfinite(variance), [variance, spread], from_k)
    sigma = np.sqrt(np.where(variance >= 0, variance, np.nan))
    sigma_spread = np.sqrt(sigma**2 + np.abs(spread)) - sigma
    across = [np.nan_to_num(values[name[0]][0]) for name in components if name != "uu"]
    speed = np.linalg.norm([values["u"][0], *across], axis=0)
    speed = np.where(speed > _SLOWEST, speed, np.nan)
    local_spread = np.hypot(sigma_spread, sigma * values["u"][1] / speed) / speed
    return {"intensity": (sigma, sigma_spread), "local_intensity": (sigma / speed, local_spread)}


def _title(station: Station) -> str:
    if station.along in ("x", "arc") or "x=" in station.name:
        return station.name
    return f"{station.name} (x = {station.x:.4g} m)"


def plot_profile(axes: Axes, results: Results, station: str, quantity: str = "u") -> Axes:
    """One station's profile: the closures with grid bands, over the measurement.

    `quantity` is a column of profiles.csv, or `deficit`, `intensity`, `local_intensity` or
    `difference`.
    """
    return plot_panel(axes, ProfileSet(results).panel(station, quantity))
