"""Mean velocity and Reynolds stresses at points, from an OpenFOAM case or a VTK file."""

import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyvista as pv
from numpy.typing import ArrayLike, NDArray

from wakeflow.errors import InputError
from wakeflow.foam.result import RESULT_FILE, RunResult

Array = NDArray[np.float64]

# VTK's order, into which its reader also turns OpenFOAM's.
_STRESSES = {"uu": (0, 0), "vv": (1, 1), "ww": (2, 2), "uv": (0, 1), "vw": (1, 2), "uw": (0, 2)}
_VELOCITY_NAMES = ("UMean", "U", "Velocity", "velocity")
_STRESS_NAMES = ("RMean", "turbulenceProperties:RMean", "R", "turbulenceProperties:R")
_READ = {*_VELOCITY_NAMES, *_STRESS_NAMES, "UPrime2Mean", "k", "nut"}


class FlowField:
    """A saved flow, read once and sampled at any points."""

    def __init__(self, source: Path) -> None:
        self.source = source
        self.mesh = _read_case(source) if source.is_dir() else _read_file(source)
        self._velocity = self._first(_VELOCITY_NAMES)
        if self._velocity is None or self.mesh.point_data[self._velocity].shape[1:] != (3,):
            raise InputError(
                f"{source}: no velocity vector named {' or '.join(_VELOCITY_NAMES)}; "
                f"it holds {', '.join(self.mesh.point_data.keys()) or 'no fields'}"
            )

    def sample(self, points: ArrayLike) -> pd.DataFrame:
        """A row per point: u, v, w, the six stresses, k and the vorticity's magnitude.

        Rows are empty outside the flow, and stresses where the source has none.
        """
        points = self._just_inside(np.atleast_2d(np.asarray(points, dtype=float)))
        values = self._probe(points)
        velocity = values[self._velocity]
        gradient = self._gradient(points, velocity)
        stresses = self._stresses(values, gradient)
        table = pd.DataFrame(np.hstack([velocity, stresses]), columns=[*"uvw", *_STRESSES])
        table["k"] = 0.5 * stresses[:, :3].sum(axis=1)
        if "k" in values:
            table["k"] = table["k"].fillna(pd.Series(values["k"]))
        spin = gradient - gradient.transpose(0, 2, 1)
        table["vorticity"] = np.sqrt(0.5 * (spin**2).sum(axis=(1, 2)))
        return table[[*"uvw", "uu", "vv", "ww", "uv", "uw", "vw", "k", "vorticity"]]

    def _first(self, names: tuple[str, ...]) -> Any:
        return next((name for name in names if name in self.mesh.point_data), None)

    def _just_inside(self, points: Array) -> Array:
        """Move points that lie on a wall off it, where rounding could lose them."""
        low, high = np.reshape(self.mesh.bounds, (3, 2)).T
        margin = 1e-6 * (high - low)
        near = (points >= low - margin) & (points <= high + margin)
        return np.where(near, np.clip(points, low + margin, high - margin), points)

    def _probe(self, points: Array) -> dict[str, Array]:
        probed = pv.PolyData(points).sample(self.mesh, locator=self._locator).point_data
        outside = probed["vtkValidPointMask"] == 0
        values = {name: np.array(probed[name], dtype=float) for name in _READ & set(probed.keys())}
        for array in values.values():
            array[outside] = np.nan
        return values

    @cached_property
    def _locator(self) -> Any:
        from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

        return vtkStaticCellLocator()

    def _gradient(self, points: Array, velocity: Array) -> Array:
        """du_j/dx_i by differences across one cell, one-sided next to a boundary."""
        cells, where = np.unique(self.mesh.find_closest_cell(points), return_inverse=True)
        sizes = self.mesh.extract_cells(cells).compute_cell_sizes(length=False, area=False)
        step = 0.4 * np.cbrt(np.abs(sizes.cell_data["Volume"]))[where.ravel()]
        offsets = np.array([1.0, -1.0])[:, None, None, None] * np.eye(3) * step[:, None, None]
        around = self._probe((points[:, None] + offsets).reshape(-1, 3))[self._velocity]
        ahead, behind = around.reshape(2, -1, 3, 3)
        slopes = np.stack([ahead - velocity[:, None], velocity[:, None] - behind])
        slopes = np.where(np.isnan(slopes), slopes[::-1], slopes)
        return slopes.mean(axis=0) / np.where(step > 0, step, np.nan)[:, None, None]

    def _stresses(self, values: dict[str, Array], gradient: Array) -> Array:
        solved = self._first(_STRESS_NAMES)
        if solved is not None and values[solved].shape[1:] == (6,):
            stresses = values[solved]
        elif "k" in values and "nut" in values:
            i, j = np.array(list(_STRESSES.values())).T
            strain = gradient + gradient.transpose(0, 2, 1)
            strain -= np.eye(3) * np.trace(strain, axis1=1, axis2=2)[:, None, None] / 3
            isotropic = 2 / 3 * values["k"][:, None] * (i == j)
            stresses = isotropic - values["nut"][:, None] * strain[:, i, j]
        else:
            return values.get("UPrime2Mean", np.full((len(gradient), 6), np.nan))
        return stresses + values.get("UPrime2Mean", 0.0)


def sample(source: Path | str, points: ArrayLike) -> pd.DataFrame:
    """Sample a run's folder, any OpenFOAM case or a VTK file once; see `FlowField.sample`."""
    return FlowField(Path(source)).sample(points)


def _read_case(case: Path) -> Any:
    decomposed = not (case / "constant" / "polyMesh").is_dir() or _only_decomposed_results(case)
    if not (case / "system" / "controlDict").is_file():
        raise InputError(f"{case} is not an OpenFOAM case: it has no system/controlDict")
    # The reader wants a file in the case, and the case may be someone's input: link to it instead.
    with tempfile.TemporaryDirectory() as scratch:
        for entry in case.resolve().iterdir():
            if entry.is_dir():
                (Path(scratch) / entry.name).symlink_to(entry)
        (Path(scratch) / "case.foam").touch()
        reader = pv.POpenFOAMReader(Path(scratch) / "case.foam")
        reader.case_type = "decomposed" if decomposed else "reconstructed"
        reader.set_active_time_value(_final_time(case, reader.time_values))
        for name in set(reader.cell_array_names) - _READ:
            reader.disable_cell_array(name)
        reader.disable_all_patch_arrays()
        reader.enable_patch_array("internalMesh")
        blocks = reader.read()
    if "internalMesh" not in blocks.keys() or not blocks["internalMesh"].n_cells:  # noqa: SIM118
        raise InputError(f"{case}: its mesh cannot be read; try checkMesh on it")
    mesh = blocks["internalMesh"]
    mesh.clear_cell_data()
    return mesh


def _only_decomposed_results(case: Path) -> bool:
    def latest(folder: Path) -> float:
        names = [entry.name for entry in folder.glob("[0-9]*")]
        return max((float(n) for n in names if n.replace(".", "", 1).isdigit()), default=-1.0)

    return latest(case / "processor0") > latest(case)


def _final_time(case: Path, times: list[float]) -> float:
    solved = [time for time in times if time > 0]
    if not solved:
        raise InputError(f"{case} holds no results: it has no time folder after 0")
    if (case / RESULT_FILE).is_file() and (named := RunResult.load(case).time) is not None:
        nearest = min(solved, key=lambda time: abs(time - float(named)))
        if not np.isclose(nearest, float(named), rtol=1e-6, atol=0):
            raise InputError(f"{case}: the fields {named}/ are gone; remove {RESULT_FILE} to solve")
        return nearest
    return max(solved)


def _read_file(path: Path) -> Any:
    try:
        with pv.vtk_verbosity("off"):
            mesh: Any = pv.read(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a VTK file: {error}") from None
    if isinstance(mesh, pv.MultiBlock):
        blocks = list(mesh.recursive_iterator(skip_none=True))
        mesh = max(blocks, key=lambda block: block.n_cells, default=None)
    if mesh is None or not mesh.n_cells:
        raise InputError(f"{path} holds no cells; is it a complete VTK file?")
    for name in set(mesh.point_data.keys()) & set(mesh.cell_data.keys()):
        del mesh.cell_data[name]
    return mesh.cell_data_to_point_data()
