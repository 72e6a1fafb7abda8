"""Where the taps are, and how a dead one is filled from its neighbours."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wakeflow.errors import InputError
from wakeflow.files import read_blade, read_section, read_table
from wakeflow.pressure.calibration import channel_key
from wakeflow.pressure.campaign import BladeSpec, Campaign
from wakeflow.pressure.section import section_weights
from wakeflow.pressure.uae import parse_tap_name

__all__ = ["Layout", "Station", "Tap", "fill_matrix", "read_layout"]

_SURFACES = ("te", "upper", "le", "lower")
_SAME_SPAN = 0.005


@dataclass(frozen=True)
class Tap:
    """A tap at x/c and y/c. A trailing edge without a tap has an empty channel."""

    channel: str
    x: float
    y: float
    surface: str


@dataclass(frozen=True)
class Station:
    """The taps at one radius, from the trailing edge over the upper surface."""

    span: float
    radius: float
    chord: float
    twist_deg: float
    taps: tuple[Tap, ...]

    @property
    def is_full(self) -> bool:
        """Whether the taps go round the section, and so give q and loads."""
        return _goes_round(self.taps)

    @property
    def weights(self) -> np.ndarray:
        """From Cp to Cn, Ct and Cm."""
        return section_weights([tap.x for tap in self.taps], [tap.y for tap in self.taps])


@dataclass(frozen=True)
class Layout:
    """The blade and its stations, inboard first."""

    spec: BladeSpec
    radii: np.ndarray
    chords: np.ndarray
    twists_deg: np.ndarray
    stations: tuple[Station, ...]

    @property
    def full(self) -> list[Station]:
        return [station for station in self.stations if station.is_full]

    @property
    def ends(self) -> tuple[float, float] | None:
        """Where the load falls to zero, if the integration goes that far."""
        root = self.radii[0] if self.spec.root_radius is None else self.spec.root_radius
        return (float(root), self.spec.radius) if self.spec.zero_load_at_ends else None

    def twist_deg(self, radius: float) -> float:
        return float(np.interp(radius, self.radii, self.twists_deg))

    def full_station(self, span: float, key: str) -> Station:
        """The fully tapped station that a setting names."""
        nearest = min(self.full, key=lambda station: abs(station.span - span))
        if abs(nearest.span - span) > _SAME_SPAN:
            known = ", ".join(f"{station.span:g}" for station in self.full)
            raise InputError(f"`{key}`: no fully tapped station is at r/R = {span:g}; use {known}")
        return nearest


def _goes_round(taps: Sequence[Tap]) -> bool:
    surfaces = {tap.surface for tap in taps}
    return {"upper", "lower"} <= surfaces and len(taps) >= 4 and max(t.x for t in taps) >= 0.7


def read_layout(campaign: Campaign, channels: Sequence[str] = ()) -> Layout:
    """Place the taps of the campaign's table, or else those that `channels` name by UAE IDs."""
    spec = campaign.blade
    blade = read_blade(spec.table)
    radii, chords = blade.radii(spec.radius, spec.root_radius or 0.0), blade.chords(spec.radius)
    source = campaign.taps or (campaign.record.file if campaign.record else spec.table)
    placed = _read_taps(campaign.taps, spec) if campaign.taps else _decode_taps(channels, spec)
    stations = []
    for span in sorted({span for span, _ in placed}):
        radius = span * spec.radius
        if not radii[0] - 1e-9 <= radius <= min(spec.radius, 1.1 * radii[-1]):
            raise InputError(
                f"{source}: taps at r = {radius:g} m lie off the blade of {spec.table.name}, "
                f"{radii[0]:g} to {radii[-1]:g} m; check r_R and `blade.radius`"
            )
        chord, twist = (float(np.interp(radius, radii, v)) for v in (chords, blade.twist_deg))
        taps = _in_order([tap for at, tap in placed if at == span], f"{source}: r/R = {span:g}")
        stations.append(Station(span, radius, chord, twist, taps))
    layout = Layout(spec, radii, chords, blade.twist_deg, tuple(stations))
    if not layout.full:
        raise InputError(
            f"{source}: no station has taps on both surfaces and along the chord; "
            "list them in a table named by `taps`"
        )
    if len(layout.full) == 1 and not spec.zero_load_at_ends:
        raise InputError(f"{source}: one station spans nothing; keep `blade.zero_load_at_ends`")
    if spec.root_radius is not None and spec.root_radius > layout.full[0].radius:
        raise InputError(f"{source}: has taps inside `blade.root_radius`; correct one of them")
    known = {channel_key(tap.channel) for _, tap in placed}
    for name in campaign.dead_taps:
        if channel_key(name) not in known:
            raise InputError(f"{source}: has no tap {name}, which `dead_taps` names")
    return layout


def _read_taps(path: Path, spec: BladeSpec) -> list[tuple[float, Tap]]:
    table = read_table(path)
    names, x = table.text("channel"), table.column("x_c", "x/c")
    if table.has("r_R", "r/R") or not table.has("r_m"):
        spans = table.column("r_R", "r/R")
    else:
        spans = table.column("r_m", unit="m") / spec.radius
    surfaces = [surface.strip().lower() for surface in table.text("surface")]
    keys = [channel_key(name) for name in names]
    for row, line in enumerate(table.lines):
        if surfaces[row] not in _SURFACES:
            raise InputError(f"{path}, line {line}: surface must be upper, lower, le or te")
        if not 0 <= x[row] <= 1:
            raise InputError(f"{path}, line {line}: x_c must be a fraction of the chord, 0 to 1")
        if not keys[row] or keys[row] in keys[:row]:
            raise InputError(f"{path}, line {line}: each tap needs a channel of its own")
    has_y = table.has("y_c", "y/c")
    y = table.column("y_c", "y/c") if has_y else _surface_y(spec, x, surfaces)
    if np.abs(y).max() > 0.6:
        raise InputError(f"{path}: y_c reaches {np.abs(y).max():g}; give it over the chord")
    return list(zip(spans.tolist(), map(Tap, names, x.tolist(), y.tolist(), surfaces), strict=True))


def _decode_taps(channels: Sequence[str], spec: BladeSpec) -> list[tuple[float, Tap]]:
    found = {name: place for name in channels if (place := parse_tap_name(name))}
    if not found:
        return []
    x, surfaces = [p.x for p in found.values()], [p.surface for p in found.values()]
    taps = map(Tap, found, x, _surface_y(spec, np.array(x), surfaces).tolist(), surfaces)
    return list(zip((place.span for place in found.values()), taps, strict=True))


def _surface_y(spec: BladeSpec, x: np.ndarray, surfaces: Sequence[str]) -> np.ndarray:
    if spec.section is None:
        raise InputError("the taps have no y_c; name the airfoil's coordinates in `blade.section`")
    section = read_section(spec.section)
    # Near the nose y goes as √x, so that is what to interpolate in.
    side = np.where(np.arange(section.x.size) < section.x.argmin(), -1, 1)
    wanted = np.sqrt(x) * np.where(np.array(surfaces) == "lower", 1, -1)
    return np.interp(wanted, side * np.sqrt(np.abs(section.x)), section.y)


def _in_order(taps: list[Tap], place: str) -> tuple[Tap, ...]:
    # A tap on the very nose, or alone on the very tail, belongs to both surfaces.
    edges = {0.0: "le", 1.0: "te"} if sum(tap.x == 1 for tap in taps) == 1 else {0.0: "le"}
    taps = [Tap(tap.channel, tap.x, tap.y, edges.get(tap.x, tap.surface)) for tap in taps]
    if len({(tap.surface, tap.x) for tap in taps}) < len(taps):
        raise InputError(f"{place}: two taps are at the same place; remove one")
    if not _goes_round(taps):
        return tuple(sorted(taps, key=_along_loop))
    if all(tap.x < 1 and tap.surface != "te" for tap in taps):
        taps.append(Tap("", 1.0, 0.0, "te"))
    taps.sort(key=_along_loop)
    upper, lower = (np.mean([t.y for t in taps if t.surface == s]) for s in ("upper", "lower"))
    if upper < lower:
        raise InputError(f"{place}: the upper taps lie below the lower; y_c is positive upward")
    try:
        section_weights([tap.x for tap in taps], [tap.y for tap in taps])
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return tuple(taps)


def _along_loop(tap: Tap) -> tuple[int, float]:
    return _SURFACES.index(tap.surface), tap.x if tap.surface == "lower" else -tap.x


def fill_matrix(taps: Sequence[Tap], dead: Collection[int]) -> np.ndarray:
    """The (taps, live taps) matrix that gives every tap's pressure from the live ones.

    A dead tap is linear in x between its neighbours on the same surface, or extrapolated from the
    nearest two. The trailing edge is the mean of both surfaces' extrapolations. The leading edge
    lies between the foremost taps of both, because pressure is far from linear in x there.
    """
    live = [index for index in range(len(taps)) if index not in dead]
    matrix = np.eye(len(taps))
    sides = {
        side: sorted((i for i in live if taps[i].surface != other), key=lambda i: taps[i].x)
        for side, other in (("upper", "lower"), ("lower", "upper"))
    }
    for side, members in sides.items():
        if dead and (len(members) < 2 or all(taps[i].surface != side for i in members)):
            raise InputError(f"too few live taps on the {side} surface to fill the dead ones")
    for index in dead:
        tap = taps[index]
        if tap.surface == "le":
            pair = [sides["upper"][0], sides["lower"][0]]
            apart = np.array([np.hypot(taps[i].x - tap.x, taps[i].y - tap.y) for i in pair])
            matrix[index, pair] = apart[::-1] / apart.sum()
            continue
        lines = list(sides.values()) if tap.surface == "te" else [sides[tap.surface]]
        for members in lines:
            x = [taps[i].x for i in members]
            right = int(np.clip(np.searchsorted(x, tap.x), 1, len(x) - 1))
            share = (tap.x - x[right - 1]) / (x[right] - x[right - 1])
            matrix[index, members[right - 1 : right + 1]] += np.r_[1 - share, share] / len(lines)
    return matrix[:, live]
