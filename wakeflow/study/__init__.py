"""The study file: its keys, its sweep, and the steps that turn it into results."""

from wakeflow.study.keys.study import Study
from wakeflow.study.plan import Plan, Run, load_study

__all__ = ["Plan", "Run", "Study", "load_study"]
