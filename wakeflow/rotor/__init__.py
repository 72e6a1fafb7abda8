"""Airfoils, polars, blades and the blade-element momentum method."""

from wakeflow.rotor.bem import BemSolution, solve_bem
from wakeflow.rotor.blade import Rotor
from wakeflow.rotor.loading import load_rotor
from wakeflow.rotor.outline import load_outline
from wakeflow.rotor.spec import RotorSpec

__all__ = ["BemSolution", "Rotor", "RotorSpec", "load_outline", "load_rotor", "solve_bem"]
