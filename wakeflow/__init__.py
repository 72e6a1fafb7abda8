"""Compare turbulence closures with measured wind-turbine wakes."""

from importlib.metadata import version

from wakeflow.errors import InputError, RunError, WakeflowError

__version__ = version("wakeflow")
__all__ = ["InputError", "RunError", "WakeflowError", "__version__"]
