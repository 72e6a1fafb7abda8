"""From each station's readings to its Cp, coefficients and loads, sample by sample."""

from dataclasses import dataclass, field

import numpy as np

from wakeflow.errors import InputError
from wakeflow.pressure import corrections
from wakeflow.pressure.calibration import channel_key
from wakeflow.pressure.campaign import Campaign, Scanner
from wakeflow.pressure.conditions import Conditions
from wakeflow.pressure.layout import Layout, Station, fill_matrix
from wakeflow.pressure.record import Record
from wakeflow.pressure.section import thrust_and_torque
from wakeflow.signals.air import ZERO_CELSIUS

__all__ = ["AXIAL", "TANGENTIAL", "Run", "StationSeries", "reduce_stations", "reference_stations"]

AXIAL, TANGENTIAL = "axial_load_n_per_m", "tangential_load_n_per_m"


@dataclass
class Run:
    """A record with all that is known about it, and the doubts that its reduction raises."""

    campaign: Campaign
    record: Record
    layout: Layout
    conditions: Conditions
    notes: list[str] = field(default_factory=list)

    def centrifugal(self, radius: float) -> np.ndarray:
        state = self.conditions
        return corrections.centrifugal_pressure(state.density, radius, state.rpm)

    def hydrostatic(self, radius: float) -> np.ndarray | float:
        state, warming = self.conditions, self.campaign.tube_warming
        if not warming:
            return 0.0
        if np.isnan(state.azimuth_deg).all():
            raise InputError("`tube_warming` needs `conditions.azimuth`")
        kelvin = state.temperature_c + ZERO_CELSIUS
        tube = state.density * kelvin / (kelvin + warming)
        return corrections.hydrostatic_pressure(state.density, tube, radius, state.azimuth_deg)

    def scanner(self, station: Station) -> Scanner | None:
        named = {self.layout.full_station(s.span, "scanners"): s for s in self.campaign.scanners}
        return named.get(station)


@dataclass
class StationSeries:
    """One station's results. `cp` has a row per tap, and `series` an entry per quantity."""

    station: Station
    cp: np.ndarray
    live: list[int]
    series: dict[str, np.ndarray]
    wind_pressure: np.ndarray
    """q less the centrifugal pressure, before the reference is corrected."""


def reference_stations(campaign: Campaign, layout: Layout) -> list[Station]:
    """The stations from whose q the reference offset is found."""
    spans = campaign.reference_offset.spans if campaign.reference_offset else None
    return [layout.full_station(s, "reference_offset") for s in spans or ()] or layout.full[:2]


def reduce_stations(run: Run) -> tuple[list[StationSeries], np.ndarray]:
    """Every station's series, inboard first, and the reference offset that was taken off."""
    results = {station: _read_station(run, station, None) for station in run.layout.full}
    radii = [station.radius for station in results]
    known = [result.series["q_pa"] for result in results.values()]
    for station in run.layout.stations:
        if not station.is_full:
            q = corrections.interpolate_dynamic_pressure(station.radius, radii, known)
            results[station] = _read_station(run, station, q)
    offset = np.zeros(run.record.samples)
    if setting := run.campaign.reference_offset:
        inner = [results[s].wind_pressure for s in reference_stations(run.campaign, run.layout)]
        offset = corrections.reference_offset(setting.factor, inner)
    for result in results.values():
        if still := int(np.sum(result.series["q_pa"] <= offset)):
            place = f"r/R = {result.station.span:g}"
            run.notes.append(f"At {place}, q is not above zero in {still} samples, left as gaps.")
        _normalise(result, offset)
        if result.station.is_full:
            _integrate(run, result)
    return [results[station] for station in run.layout.stations], offset


def _read_station(run: Run, station: Station, q: np.ndarray | None) -> StationSeries:
    """Until `_normalise`, the result's `cp` holds corrected pressures in Pa."""
    record, centrifugal = run.record, run.centrifugal(station.radius)
    dead = _dead_taps(run, station)
    live = [index for index in range(len(station.taps)) if index not in dead]
    scale = _archived_q(run, station, q) if record.tap_values == "cp" else None
    scanner, correction = run.scanner(station), centrifugal + run.hydrostatic(station.radius)
    pressure = np.full((len(station.taps), record.samples), np.nan, dtype=record.values.dtype)
    gaps = {}
    for index in live:
        name = station.taps[index].channel
        reading = record.pressure(name)
        unknown = np.isnan(reading) & ~record.dropped
        if scale is not None:
            reading = reading * scale - centrifugal
        if scanner and scanner.range:
            beyond = np.abs(reading) >= scanner.range
            reading[beyond], unknown = np.nan, unknown | beyond
        pressure[index] = reading + correction
        if unknown.any():
            gaps[name] = int(unknown.sum())
    if gaps:
        counts = ", ".join(f"{name} ({count})" for name, count in gaps.items())
        run.notes.append(f"Samples missing or out of range, left as gaps: {counts}.")
    series: dict[str, np.ndarray] = {}
    if q is None:
        q = _find_stagnation(station, pressure, live, dead, series)
        if scale is not None:
            _check_is_cp(run, station, q / np.where(scale > 0, scale, np.nan))
    return StationSeries(station, pressure, live, {"q_pa": q, **series}, q - centrifugal)


def _find_stagnation(
    station: Station,
    pressure: np.ndarray,
    live: list[int],
    dead: list[int],
    series: dict[str, np.ndarray],
) -> np.ndarray:
    """Fill the dead taps, put the stagnation point into `series`, and return its pressure."""
    measured = pressure[live]
    try:
        pressure[dead] = fill_matrix(station.taps, dead)[dead].astype(pressure.dtype) @ measured
    except InputError as error:
        raise InputError(f"the station at r/R = {station.span:g} has {error}") from None
    q = measured.max(axis=0).astype(float)
    highest = np.array(live)[measured.argmax(axis=0)]
    side = [{"upper": 1, "lower": -1}.get(tap.surface, 0) for tap in station.taps]
    for name, values in (("x_c", [tap.x for tap in station.taps]), ("side", side)):
        series[f"stagnation_{name}"] = np.where(q > 0, np.array(values)[highest], np.nan)
    return q


def _dead_taps(run: Run, station: Station) -> list[int]:
    """Taps listed as dead, absent from the trailing edge, empty, or stuck among lively ones."""
    record, listed = run.record, {"", *map(channel_key, run.campaign.dead_taps)}
    dead = [i for i, tap in enumerate(station.taps) if channel_key(tap.channel) in listed]
    rows = {i: record.row(tap.channel) for i, tap in enumerate(station.taps) if i not in dead}
    highest = {i: np.fmax.reduce(record.values[row]) for i, row in rows.items()}
    moving = {i for i, row in rows.items() if np.fmin.reduce(record.values[row]) < highest[i]}
    for index, row in rows.items():
        # The stagnation tap rightly stays at Cp = 1, and a saturated tap is a gap, not dead.
        steady_by_nature = (record.tap_values == "cp" and highest[index] == 1) or (
            record.tap_values == "counts" and np.any(record.saturated.get(row, False))
        )
        stuck = index not in moving and len(moving) >= 0.8 * len(rows) and not steady_by_nature
        if stuck or np.isnan(highest[index]):
            dead.append(index)
            fate = "filled from its neighbours" if station.is_full else "left out"
            run.notes.append(f"Tap {record.names[row]} never changes: taken as dead and {fate}.")
    return dead


def _archived_q(run: Run, station: Station, interpolated: np.ndarray | None) -> np.ndarray:
    assert run.campaign.record
    name = run.campaign.record.dynamic_pressure.replace("{span}", f"{station.span * 100:02.0f}")
    if interpolated is not None and not run.record.has(name):
        return interpolated
    return run.record.channel(name, "Pa")


def _check_is_cp(run: Run, station: Station, largest: np.ndarray) -> None:
    if np.isfinite(largest).any() and not 0.5 < (typical := np.nanmedian(largest)) < 1.5:
        raise InputError(
            f"{run.record.path}: the largest Cp at r/R = {station.span:g} is {typical:.3g}, not 1; "
            "if the taps hold pressures, set `record.tap_values: pascal`"
        )


def _normalise(result: StationSeries, offset: np.ndarray) -> None:
    # One precision for both, so that the stagnation tap reads exactly 1.
    offset = offset.astype(result.cp.dtype)
    q = result.series["q_pa"].astype(result.cp.dtype) - offset
    q[q <= 0] = np.nan
    result.cp -= offset
    result.cp /= q
    result.series["q_pa"] = q.astype(float)


def _integrate(run: Run, result: StationSeries) -> None:
    station, series = result.station, result.series
    cn, ct, cm = (station.weights.astype(result.cp.dtype) @ result.cp).astype(float)
    thrust, torque = thrust_and_torque(cn, ct, station.twist_deg + run.conditions.pitch_deg)
    scale = run.campaign.blade.blades * series["q_pa"] * station.chord
    series.update(cn=cn, ct=ct, cm=cm, cthrust=thrust, ctorque=torque)
    series[AXIAL], series[TANGENTIAL] = scale * thrust, scale * torque
