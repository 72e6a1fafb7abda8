"""First-order propagation of correlated uncertainties (JCGM 100:2008, section 5.2)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.errors import InputError

_STEP = 1e-3  # of an input's uncertainty


def rectangular_uncertainty(full_width: float) -> float:
    """The standard uncertainty of a value equally likely anywhere in a range."""
    return full_width / 12**0.5


def combined_uncertainty(contributions: ArrayLike, correlation: ArrayLike | None = None) -> float:
    """√(Σᵢ Σⱼ cᵢuᵢ cⱼuⱼ rᵢⱼ), from the signed contributions cᵢuᵢ of each input."""
    terms = np.asarray(contributions, dtype=float)
    matrix = np.eye(terms.size) if correlation is None else np.asarray(correlation, dtype=float)
    if (
        matrix.shape != (terms.size, terms.size)
        or not np.allclose(matrix, matrix.T)
        or not np.allclose(matrix.diagonal(), 1)
    ):
        raise InputError(
            f"the correlation matrix must be symmetric, {terms.size} by {terms.size}, "
            "with ones on its diagonal"
        )
    if np.linalg.eigvalsh(matrix)[0] < -1e-9:
        raise InputError(
            "no real inputs can have these correlations: the matrix is not positive semi-definite"
        )
    return float(np.sqrt(np.maximum(terms @ matrix @ terms, 0)))


def uncertainty_contributions(
    model: Callable[[np.ndarray], ArrayLike], values: ArrayLike, uncertainties: ArrayLike
) -> np.ndarray:
    """Sensitivity times standard uncertainty, by central differences; a row for each input."""
    centre, steps = np.asarray(values, dtype=float), _STEP * np.diag(np.asarray(uncertainties))
    changes = [np.subtract(model(centre + step), model(centre - step)) for step in steps]
    return np.array(changes) / (2 * _STEP)
