"""Loads of an actuator disk in a given flow, on a polar grid that owes nothing to the mesh.

Arrays are (rings, azimuths). Loads are those on all blades together, in N per metre of radius.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wakeflow.errors import RunError
from wakeflow.rotor.blade import Rotor

Array = NDArray[np.float64]

_BISECTIONS = 24
# Eddy viscosity of a plane wake over its speed, drag coefficient and width (Schlichting).
_PLANE_WAKE_VISCOSITY = 0.0222
# A vortex cylinder's mean induction a radius ahead of its disk, over that at the disk.
_INDUCTION_AHEAD = 0.2322


@dataclass(frozen=True)
class Rings:
    """Annuli from the blade's root to its tip, narrower towards the tip."""

    root: float
    tip: float
    count: int

    @cached_property
    def edges(self) -> Array:
        share = np.linspace(0, 1, self.count + 1)
        return self.root + (self.tip - self.root) * (0.2 * share + 0.8 * np.sin(share * np.pi / 2))

    @cached_property
    def r(self) -> Array:
        return 0.5 * (self.edges[1:] + self.edges[:-1])[:, None]

    @cached_property
    def width(self) -> Array:
        return np.diff(self.edges)[:, None]

    def integral(self, per_metre: Array) -> float:
        return float((per_metre * self.width).mean(axis=1).sum())

    def mean(self, values: Array) -> float:
        """The mean over the swept area."""
        return self.integral(values * self.r) / self.integral(self.r)


@dataclass(frozen=True)
class DiskFlow:
    """The mean flow at the disk; `swirl` is positive against the blades' motion."""

    rings: Rings
    axial: Array
    swirl: Array
    density: float
    kinematic_viscosity: float
    # The mean speed over the same area, a radius upstream.
    ahead: float


@dataclass(frozen=True)
class DiskLoads:
    """Loads, the state of the blade elements, and the power per metre left as fluctuations."""

    rings: Rings
    rpm: float | None
    axial: Array
    tangential: Array
    elements: dict[str, Array]
    vortex_power: Array
    # Distance between the vortex sheets of successive blades.
    sheet_spacing: Array
    drag_power: Array
    wake_viscosity: Array
    pitch_deg: float | None = None
    # How the thrust rises with the speed through the disk, in N per m/s.
    stiffness: float = 0.0

    @property
    def thrust(self) -> float:
        return self.rings.integral(self.axial)

    @property
    def torque(self) -> float:
        return self.rings.integral(self.tangential * self.rings.r)

    def scaled_to(self, thrust: float | None) -> "DiskLoads":
        if thrust is None:
            return self
        if self.thrust <= 0:
            raise RunError(
                "the blades give no thrust here, so their loads cannot be scaled to "
                "thrust_coefficient; check the rotor speed, the pitch and the twist's sign"
            )
        factor = thrust / self.thrust
        names = ("axial", "tangential", "vortex_power", "drag_power", "stiffness")
        scaled = {name: factor * getattr(self, name) for name in names}
        return replace(self, **scaled, elements={**self.elements, "load_scale": np.array(factor)})

    def source_table(self, flow: DiskFlow, speed: float) -> pd.DataFrame:
        """Azimuthal means by radius. Inductions are those at the blade, on the inflow's speed."""
        elements = dict(self.elements)
        axial, swirl = elements.pop("axial_speed", flow.axial), elements.pop("swirl", flow.swirl)
        blade_speed = (self.rpm or np.nan) * np.pi / 30 * self.rings.r
        columns = {
            "r_m": self.rings.r,
            "axial_induction": 1 - axial / speed,
            "tangential_induction": swirl / blade_speed,
            **{name: np.array(np.nan) for name in ("alpha_deg", "reynolds", "cl", "cd")},
            "axial_load_n_per_m": self.axial,
            "tangential_load_n_per_m": self.tangential,
            "dr_m": self.rings.width,
            "load_scale": np.array(1.0),
            **elements,
        }
        shape = self.axial.shape
        return pd.DataFrame({n: np.broadcast_to(v, shape).mean(axis=1) for n, v in columns.items()})


class DiskModel(Protocol):
    """A rule that gives a disk its loads."""

    @property
    def span(self) -> tuple[float, float]:
        """The radii between which it carries load."""

    def loads(self, flow: DiskFlow, applied: DiskLoads | None) -> DiskLoads:
        """The next loads, given those under which `flow` came about."""

    def doubts(self, loads: DiskLoads) -> list[str]:
        """Why the final loads may be less sure than their digits suggest."""


@dataclass(frozen=True, eq=False)
class PrescribedDisk:
    """Loads that ignore the flow: uniform over the area, or from a table against radius.

    Its tip vortices are those of a rotor with `blades` blades whose tips move at `tip_speed`.
    """

    span: tuple[float, float]
    thrust: float | None
    blades: int
    tip_speed: float
    rpm: float | None = None
    table: tuple[Array, Array, Array] | None = None

    def loads(self, flow: DiskFlow, applied: DiskLoads | None) -> DiskLoads:
        rings, r = flow.rings, flow.rings.r * np.ones_like(flow.axial)
        if self.table is None:
            axial, tangential = (self.thrust or 0.0) * r / rings.integral(r), np.zeros_like(r)
        else:
            axial, tangential = (self._tabulated(r, column) for column in self.table[1:])
        speed = max(rings.mean(flow.axial), 0.02 * self.tip_speed)
        sine = speed / np.hypot(speed, self.tip_speed * r / rings.tip)
        loss = 2 / np.pi * np.arccos(np.exp(-self.blades * (rings.tip - r) / (2 * r * sine)))
        induced = np.abs(axial) / (4 * np.pi * r * flow.density * speed)
        vortex_power = np.abs(axial) * np.minimum(induced * (1 / loss - 1), speed)
        spacing = 2 * np.pi * r * sine / self.blades
        none = np.zeros_like(r)
        loads = DiskLoads(rings, self.rpm, axial, tangential, {}, vortex_power, spacing, none, none)
        return loads if self.table is None else loads.scaled_to(self.thrust)

    def _tabulated(self, r: Array, values: Array) -> Array:
        """Beyond the table's ends the load falls to zero: linearly at the root, as √ at the tip."""
        assert self.table is not None
        radii, (root, tip) = self.table[0], self.span
        inboard = (r - root) / max(radii[0] - root, 1e-12)
        outboard = np.sqrt((tip - r) / max(tip - radii[-1], 1e-12))
        return np.interp(r, radii, values) * np.minimum(1.0, np.minimum(inboard, outboard))

    def doubts(self, loads: DiskLoads) -> list[str]:
        return []


@dataclass(frozen=True, eq=False)
class BladedDisk:
    """Blade elements in the flow that reaches them.

    With a `load_curve` (rpm, N m) the rotor runs free, and `rpm` is only where it starts.
    A `controller` gives rpm and pitch for the wind that the rotor would meet but for itself.
    """

    rotor: Rotor
    rpm: float
    pitch_deg: float = 0.0
    thrust: float | None = None
    load_curve: tuple[Array, Array] | None = None
    controller: Callable[[float], tuple[float, float]] | None = None

    @property
    def span(self) -> tuple[float, float]:
        return self.rotor.root_radius, self.rotor.radius

    def loads(self, flow: DiskFlow, applied: DiskLoads | None) -> DiskLoads:
        disk, rpm = self, self.rpm
        if applied is not None and self.controller is not None:
            rpm, pitch_deg = self.controller(free_wind(flow.rings.mean(flow.axial), flow.ahead))
            disk = replace(self, pitch_deg=pitch_deg)
        elif applied is not None and self.load_curve is not None:
            rpm = self._free_speed(flow, applied.rpm or 0.0)
        loads = disk._elements(flow, rpm)
        step = 0.05 * flow.rings.mean(np.abs(flow.axial))
        faster = disk._elements(replace(flow, axial=flow.axial + step), rpm)
        stiffness = flow.rings.integral(np.maximum(faster.axial - loads.axial, 0)) / step
        return replace(loads, stiffness=stiffness).scaled_to(self.thrust)

    def doubts(self, loads: DiskLoads) -> list[str]:
        state = (loads.elements[name].mean(axis=1) for name in ("alpha_deg", "reynolds"))
        found = self.rotor.doubts(loads.rings.r[:, 0], *state)
        if self.load_curve is not None:
            if not loads.rpm:
                found.append("the rotor cannot turn against its load and stands still")
            elif not self.load_curve[0][0] <= loads.rpm <= self.load_curve[0][-1]:
                found.append(f"{loads.rpm:.0f} rpm is outside the load curve, whose end is held")
        return found

    def _free_speed(self, flow: DiskFlow, rpm: float) -> float:
        """Follow the excess torque to its first zero, as the rotor would, for a limited way."""
        assert self.load_curve is not None
        speeds, torques = self.load_curve
        rings, present = flow.rings, self._elements(flow, rpm).scaled_to(self.thrust)
        speed = rings.mean(np.abs(flow.axial))

        def excess(trial: float) -> float:
            # A change of thrust will change the flow; momentum theory says by about how much.
            added = self._elements(flow, trial).scaled_to(self.thrust).axial - present.axial
            expected = flow.axial - added / (6 * np.pi * rings.r * flow.density * speed)
            loads = self._elements(replace(flow, axial=expected), trial).scaled_to(self.thrust)
            return loads.torque - float(np.interp(trial, speeds, torques))

        unit = speed / rings.tip * 30 / np.pi
        surplus = excess(rpm)
        for share in (0.005, 0.02, 0.06, 0.12):
            trial = max(rpm + np.sign(surplus) * share * max(rpm, unit), 0.0)
            there = excess(trial)
            if there * surplus < 0:
                return float(rpm + (trial - rpm) * surplus / (surplus - there))
            rpm, surplus = trial, there
        return float(rpm)

    def _elements(self, flow: DiskFlow, rpm: float) -> DiskLoads:
        rotor, r = self.rotor, flow.rings.r
        chord, setting = rotor.chord(r), rotor.twist_deg(r) + self.pitch_deg
        blade_speed = rpm * np.pi / 30 * r
        mean_angle = np.arctan2(flow.axial, blade_speed + flow.swirl)
        mean_speed = np.hypot(flow.axial, blade_speed + flow.swirl)
        reynolds = np.maximum(mean_speed * chord / flow.kinematic_viscosity, 1.0)
        phi = self._angle_at_blade(r, mean_angle, setting, reynolds)
        speed = mean_speed * np.cos(mean_angle - phi)
        alpha = (np.degrees(phi) - setting + 180) % 360 - 180
        cl, cd = rotor.coefficients(r, alpha, reynolds)
        force = 0.5 * flow.density * speed**2 * rotor.blades * chord
        sin, cos = np.sin(phi), np.cos(phi)
        state = {"alpha_deg": alpha, "reynolds": reynolds, "cl": cl, "cd": cd}
        return DiskLoads(
            rings=flow.rings,
            rpm=rpm,
            axial=force * (cl * cos + cd * sin),
            tangential=force * (cl * sin - cd * cos),
            elements={**state, "axial_speed": speed * sin, "swirl": speed * cos - blade_speed},
            vortex_power=np.abs(force * cl * mean_speed * np.sin(mean_angle - phi)),
            sheet_spacing=2 * np.pi * r * np.abs(np.sin(mean_angle)) / rotor.blades,
            drag_power=force * cd * speed,
            wake_viscosity=_PLANE_WAKE_VISCOSITY * speed * cd * chord,
            pitch_deg=self.pitch_deg,
        )

    def _angle_at_blade(
        self, r: Array, mean_angle: Array, setting: Array, reynolds: Array
    ) -> Array:
        """The inflow angle after the blade's own share of the induction.

        The flow solver gives the mean induction round the ring. A blade feels 1/F times that, F
        being Prandtl's factor, so only the excess is added here and the loss is counted once.
        """
        rotor = self.rotor
        solidity = rotor.blades * rotor.chord(r) / (2 * np.pi * r)
        start = np.clip(mean_angle, 1e-4, np.pi - 1e-4)

        def residual(phi: Array) -> Array:
            loss = rotor.loss_factor(r, phi)
            lift = rotor.coefficients(r, np.degrees(phi) - setting, reynolds)[0]
            turned = start - phi
            excess = solidity * lift * (1 - loss) * np.cos(turned)
            return 4 * loss * np.sin(phi) * np.sin(turned) - excess

        lifting = residual(start) < 0
        low = np.where(lifting, np.maximum(start - np.pi / 2, 0), start)
        high = np.where(lifting, start, np.minimum(start + np.pi / 2, np.pi))
        for _ in range(_BISECTIONS):
            middle = 0.5 * (low + high)
            above = residual(middle) > 0
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        # Prandtl's helical sheets do not exist where the flow through the disk is reversed.
        return np.where(mean_angle > 0, 0.5 * (low + high), mean_angle)


def free_wind(at_disk: float, ahead: float) -> float:
    """The wind without the rotor, from the mean speeds over its disk and a radius ahead of it.

    Momentum theory would read several per cent high where turbulence mixes a heavy wake.
    """
    return (ahead - _INDUCTION_AHEAD * at_disk) / (1 - _INDUCTION_AHEAD)
