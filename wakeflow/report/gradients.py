"""The velocity gradient on any mesh, for pictures of vortices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_TETRAHEDRA_AT_ONCE = 200_000


def velocity_gradient(flow: Any) -> NDArray[np.float64]:
    """∂uⱼ/∂xᵢ of the point data `U`, as the mean over the tetrahedra round each point.

    They are weighted by volume. VTK's own filter weighs cells equally, so the flat ones of a
    snapped mesh give false vortices or NaN.
    """
    tetrahedra = flow.triangulate().cell_connectivity.reshape(-1, 4)
    points, velocity = np.asarray(flow.points, dtype=float), np.asarray(flow["U"], dtype=float)
    sums = np.zeros((10, len(points)))
    for start in range(0, len(tetrahedra), _TETRAHEDRA_AT_ONCE):
        corners = tetrahedra[start : start + _TETRAHEDRA_AT_ONCE]
        edges, rises = (at[corners[:, 1:]] - at[corners[:, :1]] for at in (points, velocity))
        normals = np.cross(edges[:, [1, 2, 0]], edges[:, [2, 0, 1]])
        volumes = (edges[:, 0] * normals[:, 0]).sum(axis=1)
        weighted = (normals.mT @ rises).reshape(-1, 9).T * np.sign(volumes)
        for total, values in zip(sums, [*weighted, np.abs(volumes)], strict=True):
            total += np.bincount(corners.ravel(), values.repeat(4), len(points))
    return (sums[:9] / np.maximum(sums[9], np.finfo(float).tiny)).T.reshape(-1, 3, 3)
