"""Where a computed flow is sampled for the wind that reaches a rotor."""

import numpy as np

_RINGS, _SPOKES = 12, 24


def disk_points(centre: tuple[float, float, float], radius: float) -> np.ndarray:
    """Points across the flow that each stand for the same share of a disk's area."""
    r = radius * np.sqrt((np.arange(_RINGS) + 0.5) / _RINGS)
    across = np.outer(r, np.exp(2j * np.pi * np.arange(_SPOKES) / _SPOKES)).ravel()
    return np.column_stack([np.zeros(across.size), across.real, across.imag]) + centre
