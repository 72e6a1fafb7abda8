import pytest

from tests.pressure.rig import Rig


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path)


@pytest.fixture(scope="session")
def uae(repository):
    return repository / "cases" / "uae"
