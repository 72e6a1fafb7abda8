"""OpenFOAM dictionaries and fields, written and read through foamlib."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from foamlib import DimensionSet, FoamFieldFile, FoamFile
from numpy.typing import ArrayLike, NDArray

from wakeflow.errors import RunError
from wakeflow.files import atomic_path

_FIELD_CLASSES = {1: "volScalarField", 3: "volVectorField", 6: "volSymmTensorField"}


def _write(path: Path, entries: Mapping[Any, Any], kind: str, form: str) -> None:
    header: Any = {"version": 2.0, "format": form, "class": kind, "object": path.name}
    with atomic_path(path) as temporary:
        temporary.write_bytes(FoamFile.dumps({"FoamFile": header}) + b"\n")
        file: Any = FoamFile(temporary)
        with file:
            for keyword, value in entries.items():
                file[keyword] = value


def write_dictionary(path: Path, entries: Mapping[str, Any]) -> None:
    _write(path, entries, "dictionary", "ascii")


def write_cell_zones(path: Path, zones: Mapping[str, NDArray[np.intp]]) -> None:
    entries = [
        (name, {"type": "cellZone", "cellLabels": ("List<label>", cells.astype(np.int32))})
        for name, cells in zones.items()
    ]
    _write(path, {None: entries}, "regIOobject", "ascii")


def write_field(
    path: Path,
    dimensions: list[int],
    values: ArrayLike,
    boundary: Mapping[str, Any],
    *,
    components: int = 1,
) -> None:
    """A cell field from one value or a value per cell. `dimensions` are powers of kg, m and s."""
    mass, length, time = dimensions
    entries = {
        "dimensions": DimensionSet(mass=mass, length=length, time=time),
        "internalField": np.asarray(values, dtype=float)[()],
        "boundaryField": boundary,
    }
    _write(path, entries, _FIELD_CLASSES[components], "binary")


def read_field(path: Path, cells: int, components: int = 1) -> NDArray[np.float64]:
    """A field's cell values, expanded if the file holds one uniform value."""
    try:
        values = np.asarray(FoamFieldFile(path).internal_field, dtype=float)
        return np.broadcast_to(values, (cells, components) if components > 1 else (cells,))
    except (OSError, ValueError, KeyError) as error:
        raise RunError(f"{path} is not a complete field of {cells} cells: {error}") from None
