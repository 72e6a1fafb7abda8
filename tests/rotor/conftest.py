import numpy as np
import pytest

from wakeflow.files import validate
from wakeflow.rotor import RotorSpec, load_rotor


@pytest.fixture
def make_rotor(tmp_path):
    """Build a 1 m rotor in a folder that holds blade.csv and wing.csv; keys override its own."""
    r = np.linspace(0.05, 0.5, 10)
    rows = "".join(f"{x:g},{0.09 - 0.12 * x:g},{2.2 / x - 4:g},wing\n" for x in r)
    (tmp_path / "blade.csv").write_text("r_m,chord_m,twist_deg,airfoil\n" + rows)
    (tmp_path / "wing.csv").write_text(
        "alpha_deg,cl,cd\n-10,-0.7,0.03\n-4,-0.2,0.012\n0,0.2,0.01\n4,0.6,0.012\n"
        "8,1.0,0.018\n12,1.2,0.04\n16,1.1,0.12\n20,0.95,0.25\n"
    )

    def make(**keys):
        usual = {"diameter": 1, "hub_diameter": 0.1, "blades": 3, "blade": "blade.csv"}
        settings = usual | {"polars": {"wing": "wing.csv"}} | keys
        return load_rotor(validate(RotorSpec, settings, tmp_path / "study.yaml"))

    return make
