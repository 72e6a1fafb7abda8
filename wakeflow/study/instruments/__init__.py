"""One module for each instrument, joining its package to a study.

Each has `inputs(campaign)` and `reduce(campaign, out, cores=)`; those that are compared with
something other than wake profiles also have `compare(out, study, runs)`.
"""

from importlib import import_module
from types import ModuleType


def instrument(kind: str) -> ModuleType:
    return import_module(f"{__name__}.{kind}")
