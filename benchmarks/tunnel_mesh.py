"""CPU time of a checked OpenFOAM mesh of the NTNU tunnel, against OpenFOAM's own share of it.

python benchmarks/tunnel_mesh.py [CELLS_PER_DIAMETER]
"""

import os
import resource
import sys
import tempfile
from pathlib import Path

from wakeflow.foam.installation import find_openfoam
from wakeflow.foam.meshing import build_mesh
from wakeflow.mesh import Disk, TunnelLayout


def main(cells_per_diameter: float) -> None:
    disks = (Disk(0, 0, 0.817, 0.472), Disk(2.682, 0, 0.817, 0.447))
    layout = TunnelLayout(2.71, 1.8, 3, 7, disks, cells_per_diameter)
    foam = find_openfoam()
    start = os.times()
    with tempfile.TemporaryDirectory() as folder:
        report = build_mesh(layout, Path(folder), foam)
    end = os.times()
    own = end.user + end.system - start.user - start.system
    openfoam = end.children_user + end.children_system - start.children_user - start.children_system
    own_peak, openfoam_peak = (
        resource.getrusage(who).ru_maxrss / 1024
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    print(report)
    print(f"wakeflow and gmsh: {own:.1f} s, {own_peak:.0f} MB")
    print(f"gmshToFoam and checkMesh: {openfoam:.1f} s, {openfoam_peak:.0f} MB")
    print(f"whole time over OpenFOAM's: {(own + openfoam) / openfoam:.2f}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 24)
