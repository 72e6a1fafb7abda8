"""The dictionaries of blockMesh and snappyHexMesh for a scene."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from math import log2, pi
from typing import Any

from wakeflow.foam.resolved.fitting import plan_block
from wakeflow.foam.resolved.scene import Machine, Scene, Zone, named_solids
from wakeflow.foam.resolved.spec import Preset
from wakeflow.mesh.blade_block import BlockPlan
from wakeflow.mesh.solids import Column, Nacelle, RotorShape, Solid

_PRESET_CELLS_PER_DIAMETER = 24
_BACKGROUND_CELLS_PER_DIAMETER = 3
_CELLS_ACROSS_A_BODY = 4
_CELLS_IN_A_SHELL = 6  # refined cells for each face of a solid, besides its layers
_CELLS_ROUND_A_CAVITY = 4
# In rotor diameters.
_WAKE_RADIUS = 0.7
_TIP_RING_RADII = (0.58, 0.44)

Entries = dict[str, Any]


@dataclass(frozen=True)
class Sizing:
    """Octree levels. Level 0 is the background; each further level halves the cell."""

    scene: Scene
    preset: Preset
    cells_per_diameter: float

    @cached_property
    def blocks(self) -> dict[Machine, BlockPlan]:
        """For each machine whose blades have room for a block."""
        scale, scene = self.cells_per_diameter / _PRESET_CELLS_PER_DIAMETER, self.scene
        if (counts := self.preset.block) is None:
            return {}
        plans = {m: plan_block(m, scene.zone(m), counts, scale) for m in scene.machines}
        return {machine: plan for machine, plan in plans.items() if plan}

    @property
    def _diameter(self) -> float:
        return 2 * min(machine.rotor.radius for machine in self.scene.machines)

    @property
    def background(self) -> float:
        """The edge of a level-0 cell, in metres."""
        scale = _PRESET_CELLS_PER_DIAMETER / self.cells_per_diameter
        return scale * self._diameter / _BACKGROUND_CELLS_PER_DIAMETER

    def level(self, size: float) -> int:
        """The level nearest a size that the preset asks for, before any scaling."""
        return max(0, round(log2(self._diameter / _BACKGROUND_CELLS_PER_DIAMETER / size)))

    def wake_level(self, cells_per_diameter: int) -> int:
        return self.level(self._diameter / cells_per_diameter)

    @property
    def far_wake_cells(self) -> float:
        """Across the smallest rotor's diameter."""
        return self._diameter * 2.0 ** self.wake_level(self.preset.far_wake) / self.background

    def cavity_level(self, machine: Machine) -> int:
        """Round a machine's blocks: never so coarse that the cavity would lose its shape."""
        assert self.preset.block is not None
        wanted = self.level(machine.rotor.mean_chord / self.preset.block.octree_cells_per_chord)
        return max(wanted, round(log2(self.background / (0.65 * self.blocks[machine].depth))))

    def solid_level(self, solid: Solid) -> int:
        if isinstance(solid, RotorShape):
            size = solid.mean_chord / self.preset.blade_cells_per_chord
            fitted = [self.cavity_level(m) for m in self.blocks if m.rotor is solid]
            return max(self.level(2 * size), *fitted) if fitted else self.level(size)
        across = max(_CELLS_ACROSS_A_BODY, self.preset.blade_cells_per_chord / 3)
        return max(self.level(solid.diameter / across), self.wake_level(self.preset.tips))

    def cell_on(self, solid: Solid) -> float:
        """The edge of the cells on a solid, in metres."""
        return self.background / 2 ** self.solid_level(solid)

    def estimated_cells(self) -> int:
        """The cells of each refined region and of the shell round each solid, added up."""
        scene, preset = self.scene, self.preset
        cells = (scene.outlet - scene.inlet) * scene.width * scene.height / self.background**3
        for machine in scene.machines:
            for tube, level in _wake_regions(self, machine).values():
                length = min(tube["point2"][0], scene.outlet) - tube["point1"][0]
                volume = pi * (tube["radius1"] ** 2 - tube["innerRadius1"] ** 2) * length
                cells += volume * (2**level / self.background) ** 3
        spans = {machine.rotor: plan.start for machine, plan in self.blocks.items()}
        for machine, plan in self.blocks.items():
            rotor, size = machine.rotor, self.background / 2 ** self.cavity_level(machine)
            girth = 2.2 * rotor.mean_chord + 2 * pi * plan.depth
            faces = girth * (rotor.radius - plan.start + 2 * plan.depth) / size**2
            cells += rotor.blades * (plan.cells + _CELLS_ROUND_A_CAVITY * faces)
        for solid in named_solids(scene.machines, scene.arm).values():
            if isinstance(solid, RotorShape):
                area = 2.2 * solid.blades * solid.mean_chord * spans.get(solid, solid.radius)
            else:
                length = solid.length if isinstance(solid, Nacelle) else solid.top - solid.bottom
                area = pi * solid.diameter * length
            cells += (_CELLS_IN_A_SHELL + preset.layers) * area / self.cell_on(solid) ** 2
        return round(cells)


def block_mesh(sizing: Sizing, wall_patches: Collection[str]) -> Entries:
    scene = sizing.scene
    side = scene.width / 2
    ring = [(scene.inlet, -side), (scene.outlet, -side), (scene.outlet, side), (scene.inlet, side)]
    lengths = (scene.outlet - scene.inlet, scene.width, scene.height)
    counts = [max(2, round(length / sizing.background)) for length in lengths]
    patches = {
        "inlet": [[0, 4, 7, 3]],
        "outlet": [[1, 2, 6, 5]],
        "floor": [[0, 3, 2, 1]],
        "roof": [[4, 5, 6, 7]],
        "sides": [[0, 1, 5, 4], [3, 7, 6, 2]],
    }
    return {
        "vertices": [[x, y, z] for z in (0.0, scene.height) for x, y in ring],
        "blocks": ["hex", list(range(8)), counts, "simpleGrading", [1, 1, 1]],
        "boundary": [
            (name, {"type": "wall" if name in wall_patches else "patch", "faces": faces})
            for name, faces in patches.items()
        ],
    }


def surface_features(names: list[str]) -> Entries:
    by_angle = {"extractionMethod": "extractFromSurface", "includedAngle": 130, "writeObj": False}
    return {f"{name}.stl": by_angle for name in names}


def snappy_hex_mesh(sizing: Sizing) -> Entries:
    scene, layers = sizing.scene, sizing.preset.layers
    solids = named_solids(scene.machines, scene.arm)
    surfaces: Entries = {
        name: {"level": [sizing.solid_level(solid)] * 2, "patchInfo": {"type": "wall"}}
        for name, solid in solids.items()
    }
    regions: dict[str, tuple[Entries, int]] = {}
    drums = {}
    for machine in scene.machines:
        # A cell goes to the first cylinder that holds it, so the zone comes before its frame.
        for name, cylinder in scene.cylinders(machine).items():
            drums[name] = _drum(cylinder, machine)
            cells = sizing.preset.near_wake if name == machine.zone else sizing.preset.far_wake
            surfaces[name] = {
                "level": [sizing.wake_level(cells)] * 2,
                "faceZone": name,
                "cellZone": name,
                "cellZoneInside": "inside",
            }
        regions |= _wake_regions(sizing, machine)
    for name, solid in solids.items():
        if isinstance(solid, Column):
            regions[f"{name}_wake"] = _column_wake(sizing, solid)
    geometry = {f"{name}.stl": {"type": "triSurfaceMesh", "name": name} for name in solids}
    geometry |= drums
    edges = list(surfaces)
    for machine in sizing.blocks:
        cavity, level = machine.block_interfaces[0], sizing.cavity_level(machine)
        geometry[f"{cavity}.stl"] = {"type": "triSurfaceMesh", "name": cavity}
        surfaces[cavity] = {"level": [level] * 2, "patchInfo": {"type": "patch"}}
        edges += [cavity, f"roots_{machine.number}"]
    # Prisms on a root would end against its block in slivers.
    fitted = [machine.patch for machine in sizing.blocks]
    prisms = _layers({name: each for name, each in solids.items() if name not in fitted}, layers)
    corner = sizing.background / 7
    return {
        "castellatedMesh": True,
        "snap": True,
        "addLayers": bool(prisms["layers"]),
        "geometry": geometry | {name: shape for name, (shape, _) in regions.items()},
        "castellatedMeshControls": {
            "maxLocalCells": 200_000_000,
            "maxGlobalCells": 200_000_000,
            "minRefinementCells": 0,
            "nCellsBetweenLevels": 2,
            "features": [{"file": f'"{name}.eMesh"', "level": 0} for name in edges],
            "refinementSurfaces": surfaces,
            "resolveFeatureAngle": 30,
            "refinementRegions": {
                name: {"mode": "inside", "levels": [[1e15, level]]}
                for name, (_, level) in regions.items()
            },
            "locationInMesh": [scene.inlet + corner, corner - scene.width / 2, corner],
            "allowFreeStandingZoneFaces": False,
        },
        "snapControls": _SNAPPING,
        "addLayersControls": prisms,
        "meshQualityControls": _QUALITY,
        "mergeTolerance": 1e-7,
    }


def _drum(zone: Zone, machine: Machine) -> Entries:
    axis = machine.rotor.centre[1:]
    ends = {"point1": [zone.front, *axis], "point2": [zone.back, *axis]}
    return {"type": "searchableCylinder", "radius": zone.radius, **ends}


def _wake_regions(sizing: Sizing, machine: Machine) -> dict[str, tuple[Entries, int]]:
    x, y, z = machine.rotor.centre
    diameter, preset = 2 * machine.rotor.radius, sizing.preset

    def tube(start: float, end: float, outer: float, inner: float = 0.0) -> Entries:
        shape: Entries = {"type": "searchableCone"}
        for side, position in (("1", start), ("2", end)):
            shape[f"point{side}"] = [position, y, z]
            shape[f"radius{side}"] = outer * diameter
            shape[f"innerRadius{side}"] = inner * diameter
        return shape

    far = tube(x - 0.6 * diameter, sizing.scene.outlet + diameter, 1.1 * _WAKE_RADIUS)
    near = tube(x - 0.25 * diameter, x + preset.near_wake_length * diameter, _WAKE_RADIUS)
    tips = tube(x - 0.02 * diameter, x + preset.tips_length * diameter, *_TIP_RING_RADII)
    return {
        f"far_wake_{machine.number}": (far, sizing.wake_level(preset.far_wake)),
        f"near_wake_{machine.number}": (near, sizing.wake_level(preset.near_wake)),
        f"tips_{machine.number}": (tips, sizing.wake_level(preset.tips)),
    }


def _column_wake(sizing: Sizing, column: Column) -> tuple[Entries, int]:
    width = max(column.diameter, column.top_diameter)
    box = {
        "type": "searchableBox",
        "min": [column.x - width, column.y - 1.5 * width, column.bottom],
        "max": [column.x + 12 * width, column.y + 1.5 * width, column.top],
    }
    return box, sizing.wake_level(sizing.preset.near_wake)


def _layers(solids: dict[str, Solid], layers: int) -> Entries:
    """Blades get the layers asked for, and the blunt bodies half as many, rounded down."""
    counts = {
        name: layers // 2 if isinstance(solid, Column | Nacelle) else layers
        for name, solid in solids.items()
    }
    return {
        "relativeSizes": True,
        "layers": {name: {"nSurfaceLayers": count} for name, count in counts.items() if count},
        "expansionRatio": 1.3,
        "finalLayerThickness": 0.35,
        "minThickness": 0.02,
        "nGrow": 0,
        "featureAngle": 170,
        "mergePatchFacesAngle": 45,
        "slipFeatureAngle": 30,
        "nRelaxIter": 5,
        "nSmoothSurfaceNormals": 1,
        "nSmoothNormals": 3,
        "nSmoothThickness": 2,
        "maxFaceThicknessRatio": 0.5,
        "maxThicknessToMedialRatio": 0.6,
        "minMedialAxisAngle": 90,
        "nMedialAxisIter": 10,
        "nBufferCellsNoExtrude": 0,
        "nLayerIter": 20,
    }


_SNAPPING = {
    "nSmoothPatch": 3,
    "tolerance": 2.0,
    "nSolveIter": 20,
    "nRelaxIter": 5,
    "nFeatureSnapIter": 6,
    "implicitFeatureSnap": False,
    "explicitFeatureSnap": True,
    "multiRegionFeatureSnap": False,
}
_QUALITY = {
    "maxNonOrtho": 62,
    "maxBoundarySkewness": 4,
    "maxInternalSkewness": 4,
    "maxConcave": 80,
    "minVol": 1e-30,
    "minTetQuality": -1e30,
    "minArea": -1,
    "minTwist": 0.02,
    "minDeterminant": 0.001,
    "minFaceWeight": 0.05,
    # At the usual 0.01, a flat cell at a trailing edge held a jet of four times the tip's speed.
    "minVolRatio": 0.05,
    "minTriangleTwist": -1,
    "nSmoothScale": 4,
    "errorReduction": 0.75,
}
