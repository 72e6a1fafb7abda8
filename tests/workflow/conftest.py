import pytest

from tests.workflow.rig import write_study


@pytest.fixture(autouse=True)
def _ranks_share_cores(monkeypatch):
    """Ranks that spin while they wait are very slow beside other tests."""
    monkeypatch.setenv("OMPI_MCA_mpi_yield_when_idle", "1")


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "study")


@pytest.fixture(scope="session")
def reference(cli, tmp_path_factory):
    """The tiny study's results when nothing goes wrong."""
    folder = write_study(tmp_path_factory.mktemp("reference"))
    cli("run", folder, "--cores", 1)
    return folder / "results"
