"""Find OpenFOAM; write, run, check and read a case."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wakeflow.foam.installation import find_openfoam
    from wakeflow.foam.sampling import FlowField, sample

__all__ = ["FlowField", "find_openfoam", "sample"]


def __getattr__(name: str) -> Any:
    """Import on first use, since VTK takes a second to load."""
    if name not in __all__:
        raise AttributeError(name)
    module = "installation" if name == "find_openfoam" else "sampling"
    return getattr(import_module(f"{__name__}.{module}"), name)
