"""Sources that bring the stated inflow to the rotor, and keep a profile alive behind it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wakeflow.foam.grid import Array, Cells, Grid
from wakeflow.foam.setup import FlowSetup
from wakeflow.foam.shedding import ZoneSource, energy_rate
from wakeflow.foam.stepping import Stepper

_BANDS_PER_DOUBLING = 3
_ITERATIONS = (15, 45)
# How firmly the empty tunnel is drawn to the stated inflow, in speed over rotor radius.
_FIRMNESS = 10.0


@dataclass(frozen=True)
class Hold:
    """A force per unit mass in each cell (None in uniform flow), and sources of turbulence."""

    acceleration: Array | None
    sources: list[ZoneSource]


def held_zones(setup: FlowSetup, grid: Grid) -> dict[str, Cells]:
    """Where the turbulence is kept from decaying, in bands of height if the inflow is sheared."""
    ambient = setup.ambient
    held = np.ones(len(grid), dtype=bool)
    if not ambient.sustained:
        held = grid.centres[:, 0] < min(turbine.centre[0] for turbine in setup.turbines)
    for wall in setup.wall_patches:
        held[grid.patches[wall].cells] = False
    if ambient.shape is None:
        return {"inflow": np.flatnonzero(held)}
    level = np.round(_BANDS_PER_DOUBLING * np.log2(grid.centres[:, 2] / ambient.hub_height))
    # Far above and below the rotor, wider bands do.
    edges = [-np.inf, -9.5, -6.5, -4.5, -3.5, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 4.5, np.inf]
    bands = [np.flatnonzero(held & (level > a) & (level < b)) for a, b in pairwise(edges)]
    return {f"inflow{index}": cells for index, cells in enumerate(bands) if cells.size}


def find_hold(setup: FlowSetup, grid: Grid, zones: dict[str, Cells], stepper: Stepper) -> Hold:
    """Uniform inflow needs only its decay made good. Sheared inflow is solved for, without rotors.

    The empty tunnel is drawn firmly to the stated profiles, and the pull that this takes is kept
    as a fixed source. That holds any profile, under any closure and on this very mesh, while
    leaving wakes free to develop.
    """
    ambient, closure = setup.ambient, setup.closure
    if ambient.shape is None:
        rates = {
            closure.energy_field: (energy_rate(ambient.epsilon, closure), 0.0),
            closure.scale_field: (closure.scale_decay(ambient.k, ambient.epsilon), 0.0),
        }
        return Hold(None, [ZoneSource(name, rates) for name in zones])

    stated = ambient.fields_at(grid.centres[:, 2], closure)
    rate = _FIRMNESS * ambient.speed / setup.turbines[0].disk.span[1]
    wanted = {
        name: {field: grid.mean(stated[field], cells) for field in closure.fields}
        for name, cells in zones.items()
    }
    pulls = [
        ZoneSource(name, {field: (rate * value, -rate) for field, value in values.items()})
        for name, values in wanted.items()
    ]
    stepper.advance(_ITERATIONS[0], stated["U"], pulls, rate)
    reached = {field: stepper.read(field) for field in closure.fields}
    sources = []
    for name, values in wanted.items():
        rates = {}
        for field, value in values.items():
            pull = rate * (value - grid.mean(reached[field], zones[name]))
            # A sink is made proportional to the field, which then cannot turn negative.
            rates[field] = (0.0, pull / value) if field != "R" and pull < 0 else (pull, 0.0)
        sources.append(ZoneSource(name, rates))
    stepper.advance(_ITERATIONS[1], stated["U"], sources, rate)
    return Hold(rate * (stated["U"] - stepper.read("U")), sources)
