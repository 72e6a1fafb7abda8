"""The files of a simpleFoam case whose rotors and bodies are a force field."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wakeflow.foam.case import COMPONENTS, DIMENSIONS, boundary_condition, compact, write_allrun
from wakeflow.foam.dictionaries import write_cell_zones, write_dictionary, write_field
from wakeflow.foam.disk.jet import jet_edges
from wakeflow.foam.disk.shedding import ZoneSource
from wakeflow.foam.disk.walls import starting_fields
from wakeflow.foam.grid import Array, Cells, Grid
from wakeflow.foam.meshing import WALLS, type_patches
from wakeflow.foam.numerics import Numerics, disk_schemes, solution
from wakeflow.foam.setup import FlowSetup
from wakeflow.foam.versions import WALL_DISTANCE_BY_PATCH

# No stock option reads a force field, but acousticDampingSource adds rate × (field − U). With a
# vanishing rate and the field divided by it, that is the force: here in units of 1e-9 N/kg.
FORCE_FIELD = "sourceE9"
FORCE_RATE = 1e-9

_SOLVE_AGAIN = """# Continues from the last saved fields, under the final loads.
# To solve from the start, first remove every time folder but 0.
simpleFoam > log.Allrun 2>&1
"""


def write_case(
    case: Path,
    setup: FlowSetup,
    grid: Grid,
    numerics: Numerics,
    zones: Mapping[str, Cells],
    start: Mapping[str, Array] | None = None,
) -> None:
    """Everything but the mesh and the sources. The default start is the undisturbed flow."""
    schemes = disk_schemes(setup.closure, second_order=setup.second_order_turbulence)
    write_dictionary(case / "system" / "fvSchemes", schemes)
    write_dictionary(case / "system" / "fvSolution", solution(numerics))
    write_dictionary(
        case / "constant" / "transportProperties",
        {"transportModel": "Newtonian", "nu": setup.kinematic_viscosity},
    )
    turbulence = setup.closure.properties(has_walls=bool(setup.wall_patches))
    # A normal stress that undershoots is reset to kMin. The default, 1e-15, would leave the
    # anisotropy unbounded there, and SSG is quadratic in it.
    turbulence["RAS"]["kMin"] = min(0.1 * setup.ambient.k, 1e-6 * setup.ambient.speed**2)
    write_dictionary(case / "constant" / "turbulenceProperties", turbulence)
    write_control(case, 0, numerics.stride)
    # SST blends by the distance to a wall, and its viscosity runs away if there is none. The
    # stress models must not see slip walls as walls: they would zero the normal stress there.
    walls = WALLS if setup.closure.model == "kOmegaSST" else setup.wall_patches
    type_patches(case, walls)
    write_cell_zones(case / "constant" / "polyMesh" / "cellZones", zones)
    fields = start or {**starting_fields(setup, grid), "p": np.zeros(1)}
    inlet = setup.ambient.fields_at(grid.patches["inlet"].centres[:, 2], setup.closure)
    for name, values in fields.items():
        at_inlet = compact(inlet.get(name, np.zeros(1)))
        boundary = {
            patch: boundary_condition(name, patch, at_inlet, setup) for patch in grid.patches
        } | jet_edges(name, setup, grid)
        write_field(
            case / "0" / name,
            DIMENSIONS[name],
            compact(values),
            boundary,
            components=COMPONENTS.get(name, 1),
        )
    write_allrun(case, _SOLVE_AGAIN)


def write_control(case: Path, start: int | None, end: int, interval: int | None = None) -> None:
    """Solve from iteration `start` (None: the latest saved) and save at `end`."""
    library = ['"libfieldFunctionObjects.so"']
    write_dictionary(
        case / "system" / "controlDict",
        {
            "application": "simpleFoam",
            "startFrom": "latestTime" if start is None else "startTime",
            "startTime": start or 0,
            "stopAt": "endTime",
            "endTime": end,
            "deltaT": 1,
            "writeControl": "timeStep",
            "writeInterval": interval or end,
            "writeFormat": "binary",
            "writePrecision": 12,
            "timePrecision": 8,
            "runTimeModifiable": False,
            **WALL_DISTANCE_BY_PATCH,
            "functions": {
                "readForce": {"type": "readFields", "libs": library, "fields": [FORCE_FIELD]},
                "writeForce": {
                    "type": "writeObjects",
                    "libs": ['"libutilityFunctionObjects.so"'],
                    "objects": [FORCE_FIELD],
                    "writeControl": "writeTime",
                },
            },
        },
    )


def write_force(folder: Path, values: Array) -> None:
    """The field that the velocity is drawn to, at the rate given to `write_sources`."""
    zero = np.zeros(3)
    boundary = {
        '".*"': {"type": "calculated", "value": zero},
        '"procBoundary.*"': {"type": "processor", "value": zero},
    }
    write_field(folder / FORCE_FIELD, DIMENSIONS["U"], values, boundary, components=3)


def write_sources(case: Path, sources: Iterable[ZoneSource], rate: float = FORCE_RATE) -> None:
    """constant/fvOptions: the force field, and each zone's sources of turbulence."""
    options: dict[str, Any] = {
        "force": {
            "type": "acousticDampingSource",
            "selectionMode": "all",
            "URef": FORCE_FIELD,
            "frequency": rate,
            "w": 1,
            # Full strength beyond these radii, from a point that is outside every cell.
            "origin": [0.0, 0.0, -1.0],
            "centre": [0.0, 0.0, -1.0],
            "radius1": 0.0,
            "radius2": 0.5,
        }
    }
    for source in sources:
        selection = {"selectionMode": "cellZone", "cellZone": source.zone}
        if source.resistance:
            options[f"{source.zone}_resistance"] = _resistance(selection, source.resistance)
        if source.stresses is not None:
            options[f"{source.zone}_stresses"] = {
                "type": "symmTensorFixedValueConstraint",
                **selection,
                "fieldValues": {"R": source.stresses.tolist()},
            }
        for kind, components in (("scalar", 1), ("symmTensor", 6)):
            rates = {
                field: [np.asarray(explicit).tolist(), float(implicit)]
                for field, (explicit, implicit) in source.rates.items()
                if COMPONENTS.get(field, 1) == components
            }
            if rates:
                options[f"{source.zone}_{kind}"] = {
                    "type": f"{kind}SemiImplicitSource",
                    **selection,
                    "volumeMode": "specific",
                    "injectionRateSuSp": rates,
                }
    write_dictionary(case / "constant" / "fvOptions", options)


def _resistance(selection: Mapping[str, str], rate: float) -> dict[str, Any]:
    """A porous zone is implicit. A semi-implicit source lags its sinks, and heavy loads swing."""
    axes = {"type": "axes", "e1": [1.0, 0.0, 0.0], "e2": [0.0, 1.0, 0.0]}
    return {
        "type": "explicitPorositySource",
        "explicitPorositySourceCoeffs": {
            **selection,
            "type": "fixedCoeff",
            "alpha": [float(rate), 0.0, 0.0],
            "beta": [0.0, 0.0, 0.0],
            "coordinateSystem": {"type": "cartesian", "origin": [0.0, 0.0, 0.0], "rotation": axes},
        },
    }
