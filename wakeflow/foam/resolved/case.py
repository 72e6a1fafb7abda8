"""The files of a frozen-rotor or sliding-mesh case."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wakeflow.foam import case as common
from wakeflow.foam.closures import Closure
from wakeflow.foam.dictionaries import write_dictionary, write_field
from wakeflow.foam.grid import Array
from wakeflow.foam.meshing import PATCHES
from wakeflow.foam.numerics import numerics_for, schemes, solution
from wakeflow.foam.resolved.monitors import function_objects
from wakeflow.foam.resolved.scene import named_solids
from wakeflow.foam.resolved.setup import ResolvedSetup
from wakeflow.foam.versions import WALL_DISTANCE_BY_PATCH

_TURBULENCE = ("k", "epsilon", "omega", "R")


def write_case(
    case: Path, setup: ResolvedSetup, start: Mapping[str, Array], inlet_heights: Array
) -> None:
    """Everything but the mesh and the solver's controls, with the cell values `start` as time 0."""
    flow = setup.flow
    write_dictionary(case / "system" / "fvSchemes", blade_schemes(sliding=setup.sliding))
    constant = {
        "transportProperties": {"transportModel": "Newtonian", "nu": flow.kinematic_viscosity},
        "turbulenceProperties": _turbulence(setup),
        **(_mesh_motion(setup) if setup.sliding else _rotating_frames(setup)),
    }
    for name, entries in constant.items():
        write_dictionary(case / "constant" / name, entries)
    inlet = flow.ambient.fields_at(inlet_heights, flow.closure)
    for name, values in start.items():
        at_inlet = common.compact(inlet.get(name, np.zeros(1)))
        write_field(
            case / "0" / name,
            common.DIMENSIONS[name],
            common.compact(values),
            _boundary(name, at_inlet, setup),
            components=common.COMPONENTS.get(name, 1),
        )


def write_control(case: Path, setup: ResolvedSetup, start: int, end: int) -> None:
    """Go from step `start`, which is 0 or the latest saved, to step `end`, and save there."""
    step = setup.time_step if setup.sliding else 1
    controls = {
        "application": solver_name(setup),
        "startFrom": "latestTime" if start else "startTime",
        "startTime": 0,
        "stopAt": "endTime",
        "endTime": end * step,
        "deltaT": step,
        "writeControl": "timeStep",
        "writeInterval": end,
        "writeFormat": "binary",
        "writePrecision": 12,
        "timePrecision": 12,
        "runTimeModifiable": False,
        "functions": function_objects(setup),
        **WALL_DISTANCE_BY_PATCH,
    }
    write_dictionary(case / "system" / "controlDict", controls)
    write_dictionary(case / "system" / "fvSolution", _solution(setup, starting=not start))


def solver_name(setup: ResolvedSetup) -> str:
    return "pimpleFoam" if setup.sliding else "simpleFoam"


def _turbulence(setup: ResolvedSetup) -> dict[str, Any]:
    # LRR's wall reflection grows as eddy size over wall distance, and OpenFOAM does not cap it.
    # Where the inflow's large eddies meet a leading edge it is hundreds of times too strong.
    entries = setup.flow.closure.properties(has_walls=False)
    if setup.flow.closure.solves_stresses:
        # Ahead of a stagnation point a normal stress is clipped. At OpenFOAM's floor of 1e-15,
        # epsilon/k there swamps the residual, and the linear solver stops before it has begun.
        entries["RAS"]["kMin"] = 1e-2 * setup.flow.ambient.k
    return entries


def _boundary(name: str, at_inlet: Any, setup: ResolvedSetup) -> dict[str, Any]:
    flow, scene = setup.flow, setup.scene
    conditions = {
        patch: common.boundary_condition(name, patch, at_inlet, flow) for patch in PATCHES
    }
    solids = named_solids(scene.machines, scene.arm)
    walled = replace(flow, wall_patches=tuple(solids))
    for patch in solids:
        conditions[patch] = common.boundary_condition(name, patch, at_inlet, walled)
        conditions[patch] |= _solid_wall(flow.closure).get(name, {})
        if setup.sliding and name == "R":
            # The usual condition switches on the flux, whose sign is round-off on a moving mesh.
            conditions[patch] = {"type": "kqRWallFunction", "value": conditions[patch]["value"]}
    if setup.sliding and name == "U":
        for machine in scene.machines:
            conditions[machine.patch] = {"type": "movingWallVelocity", "value": np.zeros(3)}
    return conditions | {'"interface_.*"': {"type": "cyclicAMI"}}


def _solid_wall(closure: Closure) -> dict[str, dict[str, Any]]:
    """Conditions for any y+: along one blade it runs from the sublayer into the buffer layer.

    Spalding's law holds there, and OpenFOAM's omega condition blends too.
    """
    # The correction stops production in the sublayer, and with it the term that holds SSG's
    # anisotropy back. Its stresses there then grow without bound.
    return {
        "nut": {"type": "nutUSpaldingWallFunction"},
        "epsilon": {"type": "epsilonWallFunction", "lowReCorrection": closure.model != "SSG"},
    }


def _rotating_frames(setup: ResolvedSetup) -> dict[str, dict[str, Any]]:
    frames = {
        machine.zone: {
            "cellZone": machine.zone,
            # OpenFOAM would take an interface that is not listed here for a turning wall.
            "nonRotatingPatches": [f'"(nacelle_{machine.number}|interface_.*)"'],
            **_rotation(machine.rotor.centre, omega),
        }
        for machine, omega in zip(setup.scene.machines, setup.omegas, strict=True)
    }
    return {"MRFProperties": frames}


def _mesh_motion(setup: ResolvedSetup) -> dict[str, dict[str, Any]]:
    zones = {
        machine.zone: {
            "solidBodyMotionFunction": "rotatingMotion",
            "rotatingMotionCoeffs": _rotation(machine.rotor.centre, omega),
        }
        for machine, omega in zip(setup.scene.machines, setup.omegas, strict=True)
    }
    motion = {
        "dynamicFvMesh": "dynamicMotionSolverFvMesh",
        "motionSolver": "multiSolidBodyMotionSolver",
        "multiSolidBodyMotionSolverCoeffs": zones,
    }
    return {"dynamicMeshDict": motion}


def _rotation(centre: tuple[float, float, float], omega: float) -> dict[str, Any]:
    return {"origin": list(centre), "axis": [1.0, 0.0, 0.0], "omega": omega}


def blade_schemes(*, sliding: bool) -> dict[str, Any]:
    """The disk's schemes, with the velocity's gradient limited in the cut cells and at walls."""
    entries = schemes()
    # Limited in full, it stalls a coarsely meshed section early: cl 0.60 for 0.75 on an S809 at 6°.
    entries["gradSchemes"]["grad(U)"] = ("cellLimited", "Gauss", "linear", 0.5)
    if sliding:
        # Second order in time for the flow; first for the turbulence, which must stay positive.
        entries["ddtSchemes"] = {"default": "backward"}
        entries["ddtSchemes"] |= {f"ddt({name})": "Euler" for name in _TURBULENCE}
    return entries


def _solution(setup: ResolvedSetup, *, starting: bool) -> dict[str, Any]:
    momentum, turbulence = (0.6, 0.3) if setup.cautious else (0.8, 0.6)
    usual = numerics_for(setup.flow.closure, 0)
    numerics = replace(usual, momentum_relaxation=momentum, turbulence_relaxation=turbulence)
    if starting and not setup.sliding:
        # The blades start with a jolt. What a loose solve leaves of it in the long, thin cells
        # of a slender blade drives speeds of kilometres a second.
        numerics = replace(numerics, pressure_tolerance=0.002)
    entries = solution(numerics)
    if not setup.sliding:
        return entries
    solvers = entries["solvers"]
    solvers["pFinal"] = {**solvers["p"], "relTol": 0.01}
    transported = f'"(U|{"|".join(_TURBULENCE)})'
    solvers[f'{transported}Final"'] = {**solvers["U"], "relTol": 0.01, "minIter": 2, "maxIter": 6}
    return {
        "solvers": solvers,
        "PIMPLE": {
            "nOuterCorrectors": 3,
            "nCorrectors": 1,
            "consistent": True,
            "correctPhi": False,
        },
        "relaxationFactors": {"equations": {f'{transported}.*"': 1.0}},
    }
