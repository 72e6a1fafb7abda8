from dataclasses import replace

import pytest

from wakeflow.dynamics import DynamicsSpec, make_inputs
from wakeflow.dynamics.simulation import simulate
from wakeflow.study import load_study
from wakeflow.study.dynamics import turbine_of


@pytest.fixture(scope="session")
def e30(repository):
    turbine = turbine_of(load_study(repository / "cases/e30").study, 0)
    return replace(turbine, spec=DynamicsSpec())


@pytest.fixture(scope="session")
def run(e30):
    """Simulate the shipped rotor in a wind of this speed and intensity, with these settings."""

    def simulated(speed, intensity=0.0, **settings):
        spec = DynamicsSpec(**{"duration": 60, **settings})
        return simulate(replace(e30, spec=spec), make_inputs(spec, 15.0, speed, intensity))

    return simulated
