"""The shape of the Reynolds-stress tensor, as a place on the barycentric map."""

import numpy as np
import pandas as pd

from wakeflow.wake.profiles import STRESSES, numbers

# One-component, two-component and isotropic turbulence.
BARYCENTRIC_CORNERS = np.array([[1.0, 0.0], [0.0, 0.0], [0.5, np.sqrt(3) / 2]])


def anisotropy(profile: pd.DataFrame) -> pd.DataFrame:
    """The weights `c1, c2, c3` of the three limiting states and the map's `map_x, map_y`.

    After Banerjee et al. 2007. A row is NaN unless it has all six stresses and positive k.
    A negative `c3` is a stress that no flow can have, which eddy-viscosity closures can give.
    """
    uu, vv, ww, uv, uw, vw = (numbers(profile, name) for name in STRESSES)
    tensor = np.array([[uu, uv, uw], [uv, vv, vw], [uw, vw, ww]]).transpose(2, 0, 1)
    trace = uu + vv + ww
    known = np.isfinite(tensor).all(axis=(1, 2)) & (trace > 0)
    weights = np.full((len(profile), 3), np.nan)
    low, middle, high = np.linalg.eigvalsh(tensor[known] / trace[known, None, None]).T
    weights[known] = np.column_stack([high - middle, 2 * (middle - low), 3 * low])
    return pd.DataFrame(
        np.hstack([weights, weights @ BARYCENTRIC_CORNERS]),
        columns=["c1", "c2", "c3", "map_x", "map_y"],
        index=profile.index,
    )
