"""Natural frequencies of three inertias on two springs, and the springs that give two modes."""

import math

from wakeflow.errors import InputError

Inertias = tuple[float, float, float]
Pair = tuple[float, float]


def mode_frequencies(inertias: Inertias, stiffnesses: Pair) -> Pair:
    """The two undamped torsional frequencies in Hz, lower first."""
    (j1, j2, j3), (k1, k2) = inertias, stiffnesses
    total = k1 * (1 / j1 + 1 / j2) + k2 * (1 / j2 + 1 / j3)
    product = k1 * k2 * (j1 + j2 + j3) / (j1 * j2 * j3)
    upper = (total + math.sqrt(max(total**2 - 4 * product, 0.0))) / 2
    return math.sqrt(product / upper) / math.tau, math.sqrt(upper) / math.tau


def stiffnesses_for_modes(inertias: Inertias, modes_hz: Pair) -> Pair:
    """Of the two solutions, the one with the softer spring between blades and hub."""
    j1, j2, j3 = inertias
    first, second = ((math.tau * frequency) ** 2 for frequency in modes_hz)
    outer, inner = 1 / j1 + 1 / j2, 1 / j2 + 1 / j3
    product = first * second * j1 * j2 * j3 / (j1 + j2 + j3)
    discriminant = (first + second) ** 2 - 4 * outer * inner * product
    if discriminant < 0:
        raise InputError(
            "no springs give these `modes` with these `inertias`: "
            "move the modes apart, or give `stiffnesses`"
        )
    k2 = (first + second + math.sqrt(discriminant)) / (2 * inner)
    return product / k2, k2
