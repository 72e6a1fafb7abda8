"""Read a saved flow, ours or another's, without writing to it: an OpenFOAM case or a VTK file."""

import os
import re
import tempfile
import threading
from collections.abc import Set
from pathlib import Path
from typing import Any

import numpy as np

from wakeflow.errors import InputError
from wakeflow.foam.result import RESULT_FILE, RunResult

# Named one by one, since pyvista would also load a pickle.
_VTK_SUFFIXES = (".vtk", ".vtu", ".vtm", ".vti", ".vtr", ".vts", ".vtp", ".pvtu", ".vtkhdf")
# VTK has one channel for the complaints of all threads.
_LOCK = threading.Lock()
_TIME = re.compile(r"[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?")


def check_source(source: Path) -> None:
    """Refuse, without reading it, what cannot hold a solved flow."""
    if source.is_dir():
        _final_fields(source)
    elif source.suffix.lower() not in _VTK_SUFFIXES:
        raise InputError(
            f"{source} is neither an OpenFOAM case's folder nor a VTK file "
            f"({', '.join(_VTK_SUFFIXES)})"
        )


def read_flow(source: Path, fields: Set[str]) -> Any:
    """The mesh with its fields at the points. Of a case, only `fields` are read."""
    check_source(source)
    with _LOCK:
        return _read_case(source, fields) if source.is_dir() else _read_file(source)


def _final_fields(case: Path) -> Path:
    """The time folder to read; in processor0 if the results there are the later ones."""
    if not (case / "system" / "controlDict").is_file():
        raise InputError(f"{case} is not an OpenFOAM case: it has no system/controlDict")
    times = [
        entry
        for folder in (case, case / "processor0")
        if (folder / "constant" / "polyMesh").is_dir()
        for entry in folder.iterdir()
        if _TIME.fullmatch(entry.name) and float(entry.name) > 0 and entry.is_dir()
    ]
    if (case / RESULT_FILE).is_file() and (named := RunResult.load(case).time) is not None:
        times = [entry for entry in times if np.isclose(float(entry.name), float(named), 1e-6, 0)]
        if not times:
            raise InputError(f"{case}: the fields {named}/ are gone; remove {RESULT_FILE} to solve")
    final = max(times, key=lambda entry: float(entry.name), default=None)
    collated = [float(t.name) for t in case.glob("processors*/*") if _TIME.fullmatch(t.name)]
    if max(collated, default=0.0) > (float(final.name) if final else 0.0):
        raise InputError(f"{case}: its last results are collated; run reconstructPar -latestTime")
    if final is None:
        raise InputError(f"{case} holds no results: it needs a mesh, and a time folder after 0")
    return final


def _read_case(case: Path, fields: Set[str]) -> Any:
    import pyvista as pv

    final = _final_fields(case)
    saved = {entry.name.removesuffix(".gz") for entry in final.iterdir()} & fields
    # The reader wants a file in the case, and the case may be someone's input: link to it instead.
    with tempfile.TemporaryDirectory() as scratch, pv.vtk_verbosity("off"):
        for entry in case.resolve().iterdir():
            if entry.is_dir():
                (Path(scratch) / entry.name).symlink_to(entry)
        (Path(scratch) / "case.foam").touch()
        reader = pv.POpenFOAMReader(Path(scratch) / "case.foam")
        reader.case_type = "reconstructed" if final.parent == case else "decomposed"
        reader.disable_all_patch_arrays()
        reader.enable_patch_array("internalMesh")
        for name in set(reader.cell_array_names) - fields:
            reader.disable_cell_array(name)
        times = [
            time for time in reader.time_values if np.isclose(time, float(final.name), 1e-9, 0)
        ]
        if times:
            reader.set_active_time_value(times[0])
        blocks: Any = reader.read()
    if not (times and "internalMesh" in blocks.keys() and blocks["internalMesh"].n_cells):  # noqa: SIM118
        raise InputError(f"{case}: its mesh cannot be read; try checkMesh on it")
    mesh = blocks["internalMesh"]
    # The reader only skips a damaged field, and the stresses would then come from another.
    if damaged := sorted(saved - set(mesh.point_data.keys())):
        raise InputError(f"{final}: {', '.join(damaged)} cannot be read; is the file complete?")
    mesh.clear_cell_data()
    return mesh


def _ends_within_a_number(path: Path) -> bool:
    """The reader of legacy text files would not notice, and would make up the rest."""
    with path.open("rb") as stream:
        if b"ASCII" not in [stream.readline(300) for _ in range(3)][-1].upper()[:5]:
            return False
        stream.seek(-1, os.SEEK_END)
        return not stream.read().isspace()


def _read_file(path: Path) -> Any:
    import pyvista as pv

    if _ends_within_a_number(path):
        raise InputError(f"{path} stops in mid-line; is it a complete VTK file? Then end the line")
    # A reader that meets the end of a file too early only complains, and returns what it has.
    with pv.vtk_verbosity("off"), pv.VtkErrorCatcher(send_to_logging=False) as catcher:
        try:
            mesh: Any = pv.get_reader(path).read()
        except (OSError, ValueError, RuntimeError):
            mesh = None
    if mesh is None or catcher.events:
        reason = f" ({catcher.events[0].alert.strip()[:200]})" if catcher.events else ""
        raise InputError(f"{path} cannot be read{reason}; is it a complete VTK file?")
    if isinstance(mesh, pv.MultiBlock):
        blocks = [block for block in mesh.recursive_iterator(skip_none=True) if block.n_cells]
        volumes = [block for block in blocks if block.max_cell_dimensionality == 3] or blocks
        mesh = (
            volumes[0] if len(volumes) == 1 else pv.MultiBlock(volumes).combine(merge_points=True)
        )
    if not mesh.n_cells:
        raise InputError(f"{path} holds no cells; is it a complete VTK file?")
    for name in set(mesh.point_data.keys()) & set(mesh.cell_data.keys()):
        del mesh.cell_data[name]
    return mesh.cell_data_to_point_data()
