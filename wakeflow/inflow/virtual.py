"""What a probe would read on its way round a computed flow."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wakeflow.inflow.frames import Mounting, flow_angles
from wakeflow.inflow.reduction import wind_columns


def virtual_probe(
    velocity_at: Callable[[np.ndarray], ArrayLike],
    mounting: Mounting,
    hub: ArrayLike,
    rpm: float,
    azimuth_deg: ArrayLike,
) -> pd.DataFrame:
    """A row per azimuth, with the columns of a reduced record.

    `velocity_at` turns points, shaped (n, 3), into the steady flow's velocities there.
    """
    azimuth = np.asarray(azimuth_deg, dtype=float)
    points = np.asarray(hub, dtype=float) + mounting.position(azimuth)
    velocity = mounting.rotor_to_probe(mounting.ground_to_rotor(velocity_at(points), azimuth), rpm)
    return pd.DataFrame(
        {
            "azimuth_deg": azimuth,
            "rpm": rpm,
            **dict(zip(("x_m", "y_m", "z_m"), points.T, strict=True)),
            **dict(zip(("speed", "alpha_deg", "beta_deg"), flow_angles(velocity), strict=True)),
            **wind_columns(mounting, velocity, azimuth, rpm),
        }
    )
