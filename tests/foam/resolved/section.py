"""One section in two dimensions, on a blade's O-grid carried out to a far field."""

import numpy as np

from wakeflow.foam.case import DIMENSIONS
from wakeflow.foam.dictionaries import write_dictionary, write_field
from wakeflow.foam.meshing import retype_patches, write_meshing_controls
from wakeflow.foam.numerics import Numerics, solution
from wakeflow.foam.resolved.case import blade_schemes
from wakeflow.foam.resolved.monitors import read_monitor
from wakeflow.mesh.airfoil_grid import layer_heights, o_grid, wall_points
from wakeflow.mesh.gmsh_model import write_msh

FAR = 50  # chords
ITERATIONS = 300


def lift_and_drag(outline, counts, alpha_deg, reynolds, case, foam):
    """With k-omega SST, and the schemes and the wall law of resolved blades."""
    _mesh(outline, counts, case, foam)
    along = np.exp(1j * np.radians(alpha_deg))
    fields = {
        "U": (np.array([along.real, along.imag, 0]), "freestreamVelocity", "noSlip"),
        "p": (0.0, "freestreamPressure", "zeroGradient"),
        "k": (1e-6, "freestream", "kqRWallFunction"),
        "omega": (1.0, "freestream", "omegaWallFunction"),
        "nut": (1e-6, "calculated", "nutUSpaldingWallFunction"),
    }
    for name, (value, far, wall) in fields.items():
        boundary = {
            "far": {"type": far, "freestreamValue": value, "value": value},
            "wall": {"type": wall, "value": value},
            "ends": {"type": "empty"},
        }
        write_field(case / "0" / name, DIMENSIONS[name], value, boundary, components=np.size(value))
    forces = {"type": "forces", "libs": ['"libforces.so"'], "patches": ["wall"], "CofR": [0, 0, 0]}
    dictionaries = {
        "system/fvSchemes": blade_schemes(sliding=False),
        "system/fvSolution": solution(Numerics(0.9, 0.8, 1, 0.1, 1)),
        "system/controlDict": {
            "endTime": ITERATIONS,
            "deltaT": 1,
            "writeInterval": ITERATIONS,
            "functions": {"wall": forces | {"rho": "rhoInf", "rhoInf": 2.0, "log": False}},
        },
        "constant/transportProperties": {"transportModel": "Newtonian", "nu": 1 / reynolds},
        "constant/turbulenceProperties": {
            "simulationType": "RAS",
            "RAS": {"RASModel": "kOmegaSST", "turbulence": True},
        },
    }
    for name, entries in dictionaries.items():
        write_dictionary(case / name, entries)
    foam.run(["simpleFoam"], case)
    force = read_monitor(case, "wall", "force.dat")[-20:, :2].mean(axis=0) @ [1, 1j] / along
    return force.imag, force.real


def _mesh(outline, counts, case, foam):
    near = layer_heights(counts.first_layer, 0.5, counts.layers)
    heights = np.concatenate([near, 0.5 + layer_heights(near[-1] - near[-2], FAR, 20)[1:]])
    grid = o_grid(wall_points(outline @ [1, 1j], counts.faces_a_side), heights)
    flat = grid.ravel()
    points = np.vstack([np.column_stack([flat.real, flat.imag, 0 * flat.real + z]) for z in (0, 1)])
    ring = np.arange(grid.size).reshape(grid.shape)
    onward = np.roll(ring, -1, axis=1)
    quads = np.stack([ring[:-1], ring[1:], onward[1:], onward[:-1]], axis=-1).reshape(-1, 4)
    bands = np.stack([ring, onward, onward + grid.size, ring + grid.size], axis=-1)
    patches = {"wall": bands[0], "far": bands[-1], "ends": np.vstack([quads, quads + grid.size])}
    write_meshing_controls(case)
    write_msh(points, np.hstack([quads, quads + grid.size]), patches, case / "section.msh")
    foam.run(["gmshToFoam", "section.msh"], case)
    retype_patches(case, {"wall": {"type": "wall"}, "ends": {"type": "empty"}})
