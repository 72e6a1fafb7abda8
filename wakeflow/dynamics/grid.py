"""Voltage, current and loss where the turbine feeds a stiff grid through transformer and cable."""

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.dynamics.spec import Grid
from wakeflow.errors import RunError


def grid_state(grid: Grid, power_w: ArrayLike) -> dict[str, np.ndarray]:
    """Solve V = V_grid + Z conj(P/V) in closed form: line voltages, no reactive power."""
    power = np.asarray(power_w, dtype=float)
    impedance = grid.transformer_impedance + complex(grid.cable_resistance, grid.cable_reactance)
    half_sum = grid.voltage**2 / 2 + impedance.real * power
    discriminant = half_sum**2 - abs(impedance) ** 2 * power**2
    if np.any(discriminant < 0):
        raise RunError(
            f"the grid cannot carry {power.max():.3g} W: its voltage collapses; check "
            "dynamics.grid.voltage and dynamics.grid.transformer_rating"
        )
    squared = half_sum + np.sqrt(discriminant)
    return {
        "voltage_v": np.sqrt(squared),
        "voltage_angle_deg": -np.angle(squared - impedance * power, deg=True),
        "current_a": power / np.sqrt(3 * squared),
        "grid_loss_w": impedance.real * power**2 / squared,
    }
