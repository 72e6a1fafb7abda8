"""Everything that can be found wrong with a study before any job starts."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wakeflow.errors import InputError
from wakeflow.rotor import load_rotor
from wakeflow.study import flow
from wakeflow.study.cost import Cost, cost_of
from wakeflow.study.keys.study import Study
from wakeflow.study.measured import read_profile_files
from wakeflow.study.plan import Plan

MAX_CELLS = 100_000_000


def check_plan(plan: Plan) -> dict[str, Cost]:
    """Read every input and try every run's geometry. Returns the cost of each CFD run."""
    read_profile_files(plan.study)
    costs, read = {}, set()
    for run in plan.runs:
        study = run.study
        try:
            for rotor in study.rotors.values():
                if rotor.has_blades and (identity := rotor.model_dump_json()) not in read:
                    load_rotor(rotor)
                    read.add(identity)
            if study.tunnel:
                costs[run.name] = _check_tunnel(study)
            if study.dynamics:
                from wakeflow.study import dynamics

                dynamics.check(study)
        except InputError as error:
            where = f"\n  (in the run {run.name})" if run.swept else ""
            raise InputError(f"{plan.path}: {error}{where}") from None
    study = plan.study
    if not (costs or study.measurements or study.external or plan.runs[0].study.dynamics):
        raise InputError(f"{plan.path}: nothing to run; add `tunnel`, `measurements` or `dynamics`")
    names = {run.name.lower() for run in plan.runs} | {"measured"}
    for entry in study.external:
        if entry.name.lower() in names:
            raise InputError(f"{plan.path}: external: the name {entry.name!r} is taken; change it")
    return costs


def _check_tunnel(study: Study) -> Cost:
    for fault in _outside_the_tunnel(study):
        raise InputError(fault)
    cost = cost_of(study)
    if cost.cells > MAX_CELLS:
        raise InputError(
            f"mesh.cells_per_diameter: about {cost.cells:,} cells are over the limit of "
            f"{MAX_CELLS:,}; lower it, or shrink the tunnel"
        )
    flow.ambient_of(study)
    for turbine in study.turbines:
        if isinstance(turbine.loads, Path):
            flow.read_load_table(turbine.loads, study.rotors[turbine.rotor].diameter / 2)
    return cost


def _outside_the_tunnel(study: Study) -> Iterator[str]:
    tunnel = study.tunnel
    assert tunnel is not None
    low = np.array([-tunnel.upstream, -tunnel.width / 2, 0.0])
    high = np.array([tunnel.downstream, tunnel.width / 2, tunnel.height])
    things: dict[str, object] = {
        f"stations.{index} ({station.name})": station.coordinates(station.positions())
        for index, station in enumerate(study.resolved_stations())
    }
    for index, turbine in enumerate(study.turbines):
        hub = np.array([turbine.x, turbine.y, turbine.hub_height])
        diameter = study.rotors[turbine.rotor].diameter
        things[f"turbines.{index}"] = [hub]
        if nacelle := study.nacelle_of(turbine):
            things[f"turbines.{index}.nacelle"] = hub + np.outer(nacelle.extent, [1, 0, 0])
        if turbine.tower:
            things[f"turbines.{index}.tower"] = hub + np.outer(turbine.tower.behind, [1, 0, 0])
        for name, body in (("nacelle", nacelle), ("tower", turbine.tower)):
            if body and body.diameter >= diameter:
                yield f"turbines.{index}.{name}: it is as wide as the rotor; sizes are in metres"
    if arm := study.arm:
        things["arm"] = [(arm.x, arm.y, arm.bottom), (arm.x, arm.y, arm.top or tunnel.height)]
    slack = 1e-9 * (high - low)
    for key, listed in things.items():
        points = np.asarray(listed, dtype=float)
        for row, axis in np.argwhere((points < low - slack) | (points > high + slack)):
            yield (
                f"{key}: {'xyz'[axis]} = {points[row, axis]:g} m is outside the tunnel, which "
                f"spans {low[axis]:g} to {high[axis]:g} m; move it, or enlarge the tunnel"
            )
