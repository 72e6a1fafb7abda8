"""An X-probe's speed and yaw as surfaces over the plane of its two voltages.

Each surface takes voltages shaped (samples, 2) and returns speed and yaw shaped (2, samples).
"""

from functools import cached_property

import numpy as np

from wakeflow.errors import InputError

_CUBIC_POWERS = [(total - second, second) for total in range(4) for second in range(total + 1)]
_TABLE_SHAPE = (384, 224)
_BOUNDS = 4096
_TABLE_MARGIN = 0.03
# Half of the promised 0.1 % and 0.05°, because a cell's error is only estimated.
_SPEED_TOLERANCE, _YAW_TOLERANCE_DEG = 0.0005, 0.025
_KERNEL_ROWS = 256  # keeps the kernel in the processor's cache


class Envelope:
    """The convex hull of points in a plane, as a lower and an upper bound over the first axis."""

    def __init__(self, along: np.ndarray, across: np.ndarray) -> None:
        # Evenly spaced bounds are found by arithmetic, several times faster than by a search.
        stations, self._step = np.linspace(along.min(), along.max(), _BOUNDS, retstep=True)
        self._start = stations[0] - self._step / 2
        self._lower = np.interp(stations, *_lower_hull(along, across))
        self._upper = -np.interp(stations, *_lower_hull(along, -across))

    def contains(self, along: np.ndarray, across: np.ndarray, slack: float) -> np.ndarray:
        """Whether `across` lies within `slack` of the bounds; their end values continue."""
        index = np.clip((along - self._start) / self._step, 0, _BOUNDS - 1).astype(np.intp)
        return (across + slack >= self._lower[index]) & (across - slack <= self._upper[index])


def _lower_hull(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    chain: list[tuple[float, float]] = []
    for point in sorted(zip(x, y, strict=True)):
        if chain and point[0] == chain[-1][0]:
            continue
        while len(chain) > 1:
            (x0, y0), (x1, y1) = chain[-2:]
            if (x1 - x0) * (point[1] - y0) > (y1 - y0) * (point[0] - x0):
                break
            chain.pop()
        chain.append(point)
    return np.array(chain).T.copy()


class CubicSurface:
    """Oster and Wygnanski's ten-term cubics, by least squares."""

    def __init__(self, voltage: np.ndarray, speed: np.ndarray, yaw_deg: np.ndarray) -> None:
        self._centre = voltage.mean(axis=0)
        targets = np.column_stack([speed, yaw_deg])
        self._weights, _, rank, _ = np.linalg.lstsq(self._terms(voltage).T, targets)
        if rank < len(_CUBIC_POWERS):
            raise InputError("the points do not fix a cubic surface; add speeds and yaw angles")

    def _terms(self, voltage: np.ndarray) -> np.ndarray:
        first, second = ([np.ones_like(e), e, e * e, e * e * e] for e in (voltage - self._centre).T)
        return np.array([first[i] * second[j] for i, j in _CUBIC_POWERS])

    def __call__(self, voltage: np.ndarray) -> np.ndarray:
        return self._weights.T @ self._terms(voltage)

    def coefficients(self) -> dict[str, object]:
        speed, yaw = self._weights.T.tolist()
        centre = self._centre.tolist()
        return {"centre_v": centre, "powers": _CUBIC_POWERS, "speed": speed, "yaw_deg": yaw}


class BiharmonicSpline:
    """Sandwell's interpolant: a sum of weights times r² (ln r − 1), with r in volts.

    Long records are read from a table of the spline. Samples beyond the table, or in a cell
    where the spline bends too much for bilinear interpolation, take the exact sum.
    """

    def __init__(self, voltage: np.ndarray, speed: np.ndarray, yaw_deg: np.ndarray) -> None:
        self._centre = voltage.mean(axis=0)
        # The points form a narrow diagonal fan; a table along its own axes wastes few cells.
        self._axes = np.linalg.svd(voltage - self._centre, full_matrices=False)[2]
        self._nodes = self._rotated(voltage)
        if len(np.unique(voltage, axis=0)) < len(voltage):
            raise InputError("two different flows have the same voltages; remove the wrong point")
        self._inverse = np.linalg.inv(self._kernel(self._nodes))
        self._weights = self._inverse @ np.column_stack([speed, yaw_deg])
        margin = _TABLE_MARGIN * np.ptp(self._nodes, axis=1, keepdims=True)
        self._corner = self._nodes.min(axis=1, keepdims=True) - margin
        extent = self._nodes.max(axis=1, keepdims=True) + margin - self._corner
        self._step = extent / np.array(_TABLE_SHAPE)[:, None]

    def __call__(self, voltage: np.ndarray) -> np.ndarray:
        position = self._rotated(voltage)
        if len(voltage) <= 4 * _KERNEL_ROWS:
            return self._sum(position)
        scaled = (position - self._corner) / self._step
        # The outermost cells are empty, so clipping sends outliers to the exact sum.
        cell = np.clip(scaled, 0, np.array(_TABLE_SHAPE)[:, None] - 1).astype(np.intp)
        along, across = (scaled - cell).astype(np.float32)
        terms = self._table.take(cell[0] * _TABLE_SHAPE[1] + cell[1], axis=0).T.copy()
        change = terms[2:4] * along + (terms[4:6] + terms[6:8] * along) * across
        values = terms[0:2].astype(float) + change
        if (missing := np.flatnonzero(np.isnan(values[0]))).size:
            values[:, missing] = self._sum(position[:, missing])
        return values

    def exact(self, voltage: np.ndarray) -> np.ndarray:
        """The spline without its table."""
        return self._sum(self._rotated(voltage))

    def left_out_errors(self) -> np.ndarray:
        """At each point, the spline through all the others less the truth (Rippa's identity)."""
        return -self._weights.T / np.diag(self._inverse)

    def coefficients(self) -> dict[str, object]:
        nodes = self._nodes.T @ self._axes + self._centre
        speed, yaw = self._weights.T.tolist()
        return {"nodes_v": nodes.tolist(), "speed": speed, "yaw_deg": yaw}

    def _rotated(self, voltage: np.ndarray) -> np.ndarray:
        return self._axes @ voltage.T - (self._axes @ self._centre)[:, None]

    def _kernel(self, position: np.ndarray) -> np.ndarray:
        square = np.square(position[0][:, None] - self._nodes[0])
        square += np.square(position[1][:, None] - self._nodes[1])
        np.maximum(square, 1e-300, out=square)
        return square * (0.5 * np.log(square) - 1)

    def _sum(self, position: np.ndarray) -> np.ndarray:
        values = np.empty((position.shape[1], 2))
        for start in range(0, len(values), _KERNEL_ROWS):
            rows = slice(start, start + _KERNEL_ROWS)
            values[rows] = self._kernel(position[:, rows]) @ self._weights
        return values.T

    @cached_property
    def _table(self) -> np.ndarray:
        """A row per cell: the four bilinear terms of speed and yaw, or NaN."""
        index = np.indices([cells + 1 for cells in _TABLE_SHAPE])
        grid = self._sum(self._corner + self._step * index.reshape(2, -1)).reshape(index.shape)
        # Bilinear interpolation errs by an eighth of the second differences.
        bend = np.full(grid.shape, np.inf)
        bend[:, 1:-1, 1:-1] = np.abs(np.diff(grid, 2, axis=1))[:, :, 1:-1] / 8
        bend[:, 1:-1, 1:-1] += np.abs(np.diff(grid, 2, axis=2))[:, 1:-1] / 8
        rough = (bend[0] > _SPEED_TOLERANCE * np.abs(grid[0])) | (bend[1] > _YAW_TOLERANCE_DEG)
        along, across = np.diff(grid, axis=1), np.diff(grid, axis=2)
        twist = np.diff(along, axis=2)
        terms = np.concatenate([grid[:, :-1, :-1], along[:, :, :-1], across[:, :-1], twist])
        terms[:, rough[:-1, :-1] | rough[1:, :-1] | rough[:-1, 1:] | rough[1:, 1:]] = np.nan
        return np.ascontiguousarray(terms.reshape(8, -1).T, dtype=np.float32)
