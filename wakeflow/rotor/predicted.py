"""Polars predicted from an outline by NeuralFoil, a neural network trained on XFOIL."""

from collections.abc import Sequence
from importlib.metadata import version

import numpy as np

from wakeflow.errors import InputError, RunError
from wakeflow.rotor.polar import Array, Polar

_ANGLES_DEG = np.arange(-15.0, 25.5, 0.5)
_MODEL_SIZE = "xlarge"
_LOW_CONFIDENCE = 0.5


def predict_polars(
    outline: Array, reynolds: Sequence[float], n_crit: float = 9.0
) -> tuple[list[Polar], list[str]]:
    """A polar for each Reynolds number, and a sentence for each that NeuralFoil itself doubts."""
    try:
        import neuralfoil
    except ImportError as error:
        raise InputError(
            "a polar from coordinates needs NeuralFoil: run "
            "`pip install 'wakeflow[neuralfoil]'`, or give a polar file"
        ) from error
    if not all(1e2 <= value <= 1e9 for value in reynolds) or not 0 <= n_crit <= 18:
        raise InputError("NeuralFoil needs Reynolds numbers of 1e2 to 1e9 and n_crit of 0 to 18")
    polars, doubts = [], []
    for value in sorted(set(reynolds)):
        found = neuralfoil.get_aero_from_coordinates(
            outline, _ANGLES_DEG, value, n_crit=n_crit, model_size=_MODEL_SIZE
        )
        if not np.isfinite([found["CL"], found["CD"]]).all():
            raise RunError(f"NeuralFoil gave no polar at Re {value:g}; check the outline")
        confidence = found["analysis_confidence"][np.abs(_ANGLES_DEG - 5) <= 5].mean()
        if confidence < _LOW_CONFIDENCE:
            doubts.append(f"NeuralFoil's confidence is only {confidence:.2f} at Re {value:,.0f}")
        polars.append(Polar(_ANGLES_DEG, found["CL"], found["CD"], value))
    return polars, doubts


def polar_table_text(polars: Sequence[Polar], comments: Sequence[str]) -> str:
    """A CSV polar table that says where it came from."""
    origin = f"Computed, not measured: NeuralFoil {version('neuralfoil')}, {_MODEL_SIZE} model"
    lines = [f"# {' '.join(comment.split())}" for comment in (origin, *comments)]
    lines.append("re,alpha_deg,cl,cd")
    for polar in polars:
        rows = zip(polar.alpha_deg, polar.cl, polar.cd, strict=True)
        lines += [f"{polar.reynolds:.0f},{alpha:g},{cl:.4f},{cd:.5f}" for alpha, cl, cd in rows]
    return "\n".join(lines) + "\n"
