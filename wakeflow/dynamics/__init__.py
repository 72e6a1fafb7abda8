"""The turbine in time. `wakeflow.dynamics.simulation.simulate` runs it; that import loads numba."""

from wakeflow.dynamics.inputs import make_inputs
from wakeflow.dynamics.spec import DynamicsSpec
from wakeflow.dynamics.turbine import OperatingPoint, Turbine, load_turbine

__all__ = ["DynamicsSpec", "OperatingPoint", "Turbine", "load_turbine", "make_inputs"]
