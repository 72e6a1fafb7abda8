import numpy as np
import pytest
import pyvista as pv

from wakeflow.report.gradients import velocity_gradient


def test_a_linear_field_has_its_gradient_beside_flat_cells_too():
    axis = np.array([0.0, 1.0, 1.0, 2.5, 3.0])
    mesh = pv.RectilinearGrid(axis, axis, axis).cast_to_unstructured_grid()
    exact = np.random.default_rng(0).normal(size=(3, 3))
    mesh["U"] = mesh.points @ exact
    assert velocity_gradient(mesh) == pytest.approx(np.tile(exact, (mesh.n_points, 1, 1)))
