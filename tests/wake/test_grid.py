import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.wake.test_scores import Y, line, table
from wakeflow.errors import InputError
from wakeflow.wake import Run, estimate_grid_error, grid_convergence

CELLS = (64_000, 8_000, 1_000)


def test_the_worked_example_of_celik_2008():
    estimate = estimate_grid_error(6.063, 5.972, 5.863, (18_000, 8_000, 4_500), dimensions=2)
    assert estimate.order == pytest.approx(1.53, abs=0.005)
    assert estimate.extrapolated == pytest.approx(6.1685, abs=1e-4)
    assert estimate.uncertainty / 6.063 == pytest.approx(0.022, abs=5e-4)


@given(order=st.floats(0.55, 1.99), first=st.floats(1.2, 2), second=st.floats(1.2, 2))
def test_a_power_law_error_is_recovered_at_any_refinement(order, first, second):
    sizes = np.array([1, first, first * second])
    estimate = estimate_grid_error(*(3 + 0.1 * sizes**order), tuple(1e6 / sizes**3))
    found = [estimate.order, estimate.extrapolated, estimate.uncertainty]
    assert found == pytest.approx([order, 3, 0.125])


@pytest.mark.parametrize(
    ("values", "convergence"),
    [((0.354, 0.344, 0.36), "oscillatory"), ((1.3, 1.1, 1.0), "not converging")],
)
def test_without_monotonic_convergence_nothing_is_extrapolated(values, convergence):
    estimate = estimate_grid_error(*values, CELLS)
    assert estimate.convergence == convergence
    assert np.isnan([estimate.order, estimate.extrapolated]).all()
    assert estimate.uncertainty >= 3 * np.ptp(values)


def test_two_grids_that_agree_by_chance_do_not_give_a_zero_band():
    assert estimate_grid_error(1.0, 1.0, 1.4, CELLS).uncertainty == pytest.approx(1.25 * 0.1 / 3)
    assert estimate_grid_error(1.0, 1.0, 1.0, CELLS).convergence == "unchanged"


def test_cell_counts_must_fall():
    with pytest.raises(InputError, match="fall"):
        estimate_grid_error(1, 2, 3, CELLS[::-1])


def test_a_grid_group_gives_bands_for_loads_and_profiles():
    sizes = {"fine": 1, "medium": 2, "coarse": 4}
    runs = [Run(level, "lrr", 10, grid=level, grid_group="fine") for level in sizes]
    ct = [0.8 + 0.01 * size for size in sizes.values()]
    summary = pd.DataFrame({"run": list(sizes), "turbine": 1, "cells": CELLS, "ct": ct})
    profiles = table(*(line(level, u=5 + 0.1 * Y * size**1.5) for level, size in sizes.items()))
    grid = grid_convergence(summary, profiles, runs)
    load, band = grid[grid["quantity"] == "ct"].iloc[0], grid[grid["quantity"] == "u"]
    assert [load.order, load.extrapolated, load.gci] == pytest.approx([1, 0.8, 0.0125 / 0.81])
    assert band["order"].to_numpy() == pytest.approx(1.5)
    assert band["gci"].to_numpy() == pytest.approx(0.0125 * abs(Y))

    runs[2] = Run("coarse", "lrr", 10, converged=False, grid="coarse", grid_group="fine")
    assert grid_convergence(summary, profiles, runs).empty
