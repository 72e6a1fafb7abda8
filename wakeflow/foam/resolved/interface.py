"""Cut each rotating zone loose from the rest of the mesh, so that it can slide."""

from pathlib import Path

from wakeflow.foam.dictionaries import write_dictionary
from wakeflow.foam.installation import OpenFoam
from wakeflow.foam.meshing import write_meshing_controls
from wakeflow.foam.resolved.scene import Scene


def cut_interfaces(case: Path, scene: Scene, foam: OpenFoam) -> None:
    """Rewrite the case's mesh in place. The cells keep their order, so fields carry over."""
    write_meshing_controls(case)
    baffles = {}
    for machine in scene.machines:
        sides = zip(("master", "slave"), machine.interfaces, machine.interfaces[::-1], strict=True)
        patches = {
            side: {
                "name": name,
                "type": "cyclicAMI",
                "neighbourPatch": other,
                "transform": "noOrdering",
                # Faces at the rim or the nacelle can be left with almost no partner.
                "lowWeightCorrection": 0.1,
            }
            for side, name, other in sides
        }
        baffles[machine.zone] = {"type": "faceZone", "zoneName": machine.zone, "patches": patches}
    entries = {"internalFacesOnly": True, "noFields": True, "baffles": baffles}
    write_dictionary(case / "system" / "createBafflesDict", entries)
    foam.run(["createBaffles", "-overwrite"], case)
    foam.run(["mergeOrSplitBaffles", "-split", "-overwrite"], case)
