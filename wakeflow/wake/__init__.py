"""Wake profiles: stations, measurements, scores, grid convergence and the verdict."""

from wakeflow.wake.anisotropy import BARYCENTRIC_CORNERS, anisotropy
from wakeflow.wake.assign import assign_stations
from wakeflow.wake.gaussian import GaussianWake, WakeSource, gaussian_wake
from wakeflow.wake.grid import GridEstimate, estimate_grid_error, grid_convergence
from wakeflow.wake.measured import ProfileFile, read_measured
from wakeflow.wake.profiles import MEASURED, PROFILE_COLUMNS, QUANTITIES, Run
from wakeflow.wake.scores import score
from wakeflow.wake.stations import Station
from wakeflow.wake.verdict import Standing, Verdict, judge

__all__ = [
    "BARYCENTRIC_CORNERS",
    "MEASURED",
    "PROFILE_COLUMNS",
    "QUANTITIES",
    "GaussianWake",
    "GridEstimate",
    "ProfileFile",
    "Run",
    "Standing",
    "Station",
    "Verdict",
    "WakeSource",
    "anisotropy",
    "assign_stations",
    "estimate_grid_error",
    "gaussian_wake",
    "grid_convergence",
    "judge",
    "read_measured",
    "score",
]
