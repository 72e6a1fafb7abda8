"""The wind that reaches a rotor in a computed flow, as if that rotor were not there."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import j1

from wakeflow.errors import RunError

# Planes ahead of the rotor, in its diameters.
_DISTANCES = np.array([0.4, 0.6, 0.8, 1.0, 1.25, 1.5])
_RINGS, _SPOKES = 12, 24


def arriving_wind(
    sample: Callable[[np.ndarray], pd.DataFrame],
    hub: tuple[float, float, float],
    diameter: float,
    room: float,
) -> tuple[float, float]:
    """Rotor-mean speed and turbulence intensity; `room` is the free distance upstream, in m.

    Ahead of a rotor, the speed changes both because an upstream wake recovers and because the
    rotor slows the air. A straight line plus a vortex cylinder's induction is fitted to the mean
    speeds on several planes, and the line alone is continued to the rotor.
    """
    distances = _DISTANCES * min(1.0, room / (diameter * _DISTANCES[-1]))
    r = diameter / 2 * np.sqrt((np.arange(_RINGS) + 0.5) / _RINGS)
    across = (r[:, None] * np.exp(2j * np.pi * np.arange(_SPOKES) / _SPOKES)).ravel()
    offsets = np.broadcast_arrays(-diameter * distances[:, None], across.real, across.imag)
    flow = sample(np.stack(offsets, axis=-1).reshape(-1, 3) + hub)
    speeds, energies = flow[["u", "k"]].to_numpy().T.reshape(2, distances.size, -1).mean(axis=2)
    terms = np.column_stack([np.ones_like(distances), distances, induction_ahead(2 * distances)])
    speed = float(np.linalg.pinv(terms)[0] @ speeds)
    if not (speed > 0 and np.isfinite(energies).all()):
        raise RunError(
            f"the CFD gives no forward flow ahead of the rotor at x = {hub[0]:g} m; "
            "move it further from the inlet and from other bodies"
        )
    # Production by the rotor's own strain raises k close to it, so take k a diameter ahead.
    energy = np.interp(1.0, distances, energies)
    return speed, float(np.sqrt(2 / 3 * max(energy, 0.0))) / speed


def induction_ahead(radii_upstream: np.ndarray) -> np.ndarray:
    """A uniformly loaded disk's induction, averaged over its own area, over that at the disk."""
    k = np.linspace(1e-6, 100, 10_000)
    return 2 * np.trapezoid(j1(k) ** 2 / k * np.exp(-np.outer(radii_upstream, k)), k, axis=1)
