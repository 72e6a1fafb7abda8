import pytest

from tests.report.folders import write_results
from wakeflow.report import write_report

HOSTILE = "</script><b id=x>$x^$ =1+1"


@pytest.fixture(scope="session")
def drawn(tmp_path_factory):
    """A grid study of four closures with every kind of table, and its report."""
    stations = [(HOSTILE, 1, "y"), ("3D", 3, "y"), ("5D", 5, "y")]
    folder = tmp_path_factory.mktemp("drawn")
    write_results(folder, stations=stations, grids=True, fields=True, description=HOSTILE)
    write_report(folder)
    return folder


@pytest.fixture(scope="session")
def hundred_runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hundred")
    sweep = {"turbines.0.tip_speed_ratio": [3, 4, 5, 6, 7], "turbines.0.pitch": [0, 1, 2, 3, 4]}
    figures = [{"x": "ct", "y": "bias_u"}, {"x": "turbines.0.pitch", "y": "rsme_u"}]
    write_results(folder, sweep=sweep, failed=["ssg-0", "lrr-7"], figures=figures)
    write_report(folder)
    return folder
