"""Translate one run's settings into solids, a blade mesh and a resolved-blade solve."""

import hashlib
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from wakeflow.errors import InputError
from wakeflow.foam.installation import OpenFoam
from wakeflow.foam.resolved import mesher
from wakeflow.foam.resolved.scene import Machine, Scene, named_solids
from wakeflow.foam.resolved.setup import ResolvedSetup
from wakeflow.foam.resolved.snappy import Sizing, block_mesh, snappy_hex_mesh
from wakeflow.foam.resolved.solving import PRECURSOR_ITERATIONS, Progress, solve_blades
from wakeflow.foam.resolved.spec import PRESETS
from wakeflow.foam.result import RunResult
from wakeflow.mesh.solids import Column, Nacelle, RotorShape, Solid, fit_nacelle, shape_rotor
from wakeflow.rotor import load_rotor
from wakeflow.study.blade_doubts import doubts_of_blade_loads, doubts_of_wake_cells
from wakeflow.study.flow import empty_setup_of, operating_point, posts_of
from wakeflow.study.keys.study import Study

# Core seconds for one cell, measured on the UWM rotor, and the iterations that it took there.
_MESHING_COST, _ITERATION_COST, _TIME_STEP_COST = 4e-4, 4.5e-6, 9.5e-6
_USUAL_ITERATIONS = 300


def solids_of(study: Study) -> dict[str, Solid]:
    """Every solid of a study, by name. A study needs no tunnel for this."""
    return named_solids(*_parts(study))


def mesh_identity(study: Study) -> dict[str, Any]:
    """All that the mesh depends on. Frozen and sliding runs share it."""
    sizing = _sizing(study)
    solids = {
        name: {key: _digest(value) for key, value in asdict(solid).items()}
        for name, solid in solids_of(study).items()
    }
    tunnel = block_mesh(sizing, empty_setup_of(study).wall_patches)
    identity = {"solids": solids, "tunnel": tunnel, "snappy": snappy_hex_mesh(sizing)}
    blocks = {machine.patch: asdict(plan) for machine, plan in sizing.blocks.items()}
    return identity | {"blocks": blocks} if blocks else identity


def estimate(study: Study) -> tuple[int, float]:
    """The cells, and the core seconds of meshing and solving."""
    cells, setup = _sizing(study).estimated_cells(), setup_of(study)
    closure, steps = setup.flow.closure, setup.steps if setup.sliding else 0
    start = PRECURSOR_ITERATIONS * _ITERATION_COST if closure.solves_stresses else 0.0
    solving = _USUAL_ITERATIONS * _ITERATION_COST + steps * _TIME_STEP_COST
    return cells, cells * (_MESHING_COST + start + closure.relative_cost * solving)


def build_mesh(study: Study, folder: Path, foam: OpenFoam) -> mesher.BladeMesh:
    return mesher.build_mesh(_sizing(study), empty_setup_of(study).wall_patches, folder, foam)


def solve(
    study: Study,
    mesh_folder: Path,
    run_folder: Path,
    foam: OpenFoam,
    ranks: int = 1,
    progress: Progress = lambda message: None,
) -> RunResult:
    """Solve in `run_folder`, from its checkpoint if it has one."""
    result = solve_blades(setup_of(study), mesh_folder, run_folder, foam, ranks, progress)
    doubts = [*doubts_of_blade_loads(study, result.turbines), *doubts_of_wake_cells(_sizing(study))]
    return replace(result, notes=[*doubts, *result.notes])


def _digest(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(np.round(value * 1e9).astype(np.int64).tobytes()).hexdigest()
    return value


def setup_of(study: Study) -> ResolvedSetup:
    omegas = []
    for index, turbine in enumerate(study.turbines):
        for key in ("thrust_coefficient", "loads", "load_curve"):
            if getattr(turbine, key) is not None:
                raise InputError(
                    f"turbines.{index}: resolved blades find their own loads at a given speed; "
                    f"remove `{key}` or use `model.rotor: disk`"
                )
        omegas.append(turbine.sense * (operating_point(study, index)[0] or 0.0) * np.pi / 30)
    sliding = study.model.rotor == "sliding"
    if sliding and not omegas[0]:
        raise InputError("turbines.0: a sliding mesh needs a turning rotor; use `model.rotor: mrf`")
    flow = empty_setup_of(study)
    return ResolvedSetup(flow, _scene(study), tuple(omegas), study.resolved, sliding)


def _sizing(study: Study) -> Sizing:
    preset = PRESETS[study.resolved.preset]
    if study.resolved.layers is not None:
        preset = replace(preset, layers=study.resolved.layers)
    if not study.resolved.wants_blocks:
        preset = replace(preset, block=None)
    if preset.block and (first := study.resolved.first_layer):
        preset = replace(preset, block=preset.block.starting_at(first))
    return Sizing(_scene(study), preset, study.mesh.cells_per_diameter)


def _scene(study: Study) -> Scene:
    tunnel = study.tunnel
    assert tunnel is not None
    if tunnel.diameter or tunnel.walls == "open":
        raise InputError(
            "tunnel: resolved blades need a closed rectangular section; give `width`, `height` "
            "and `slip` or `no-slip` walls, or use `model.rotor: disk`"
        )
    for index, turbine in enumerate(study.turbines):
        if turbine.attitude.is_skewed:
            raise InputError(
                f"turbines.{index}: resolved blades must face the flow; "
                "remove `yaw` and `tilt`, or use `model.rotor: disk`"
            )
    return Scene(-tunnel.upstream, tunnel.downstream, tunnel.width, tunnel.height, *_parts(study))


def _parts(study: Study) -> tuple[tuple[Machine, ...], Column | None]:
    columns = {
        post.name: Column(post.x, post.y, *post.heights, *post.diameters)
        for post in posts_of(study)
    }
    machines = tuple(
        Machine(index + 1, *_rotor_and_nacelle(study, index), columns.get(f"tower{index + 1}"))
        for index in range(len(study.turbines))
    )
    return machines, columns.get("arm")


def _rotor_and_nacelle(study: Study, index: int) -> tuple[RotorShape, Nacelle | None]:
    turbine = study.turbines[index]
    spec = study.rotors[turbine.rotor]
    if not spec.has_blades:
        raise InputError(
            f"turbines.{index}: rotor {turbine.rotor!r} has no blades to resolve; "
            "give it a `blade` file, or use `model.rotor: disk`"
        )
    try:
        rotor = shape_rotor(
            load_rotor(spec),
            (turbine.x, turbine.y, turbine.hub_height),
            pitch_deg=operating_point(study, index)[1],
            clockwise=turbine.sense > 0,
            trailing_edge=study.resolved.trailing_edge,
        )
    except InputError as error:
        raise InputError(f"rotors.{turbine.rotor}: {error}") from None
    nacelle = study.nacelle_of(turbine)
    return fit_nacelle(rotor, nacelle.diameter, *nacelle.extent) if nacelle else (rotor, None)
