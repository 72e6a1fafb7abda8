"""The wind that reaches a rotor in a computed flow, as if that rotor were not there."""

import numpy as np

from wakeflow.errors import RunError

_RINGS, _SPOKES = 12, 24


def free_wind(disk_speed: float, thrust: float, radius: float, density: float) -> float:
    """The mean speed through a rotor, plus its own induction by momentum theory."""
    if not disk_speed > 0:
        raise RunError("the CFD gives no forward flow through a simulated rotor")
    return disk_speed + thrust / (2 * density * np.pi * radius**2 * disk_speed)


def disk_points(centre: tuple[float, float, float], radius: float) -> np.ndarray:
    """Points across the flow that each stand for the same share of a disk's area."""
    r = radius * np.sqrt((np.arange(_RINGS) + 0.5) / _RINGS)
    across = np.outer(r, np.exp(2j * np.pi * np.arange(_SPOKES) / _SPOKES)).ravel()
    return np.column_stack([np.zeros(across.size), across.real, across.imag]) + centre
