import sys

import numpy as np
import pytest
from scipy.spatial import KDTree

from wakeflow.errors import InputError
from wakeflow.files import read_polar
from wakeflow.rotor import load_outline


def test_naca_4412_has_its_published_ordinates():
    """Abbott and von Doenhoff: upper 9.76 % at 30 %, 9.80 % at 40 %; lower −2.26 % and −1.80 %."""
    outline = load_outline("NACA 4412")
    upper, lower = outline[80::-1], outline[80:]
    assert np.interp([0.3, 0.4], *upper[5:].T) == pytest.approx([0.0976, 0.0980], abs=2e-4)
    assert np.interp([0.3, 0.4], *lower.T) == pytest.approx([-0.0226, -0.0180], abs=2e-4)


def test_sparse_coordinates_are_resampled_onto_the_same_curve(tmp_path):
    exact = load_outline("naca0015")
    np.savetxt(tmp_path / "wing.dat", exact[::4], header="wing", comments="")
    resampled = load_outline(tmp_path / "wing.dat")
    dense = np.concatenate(np.linspace(exact[:-1], exact[1:], 200))
    assert resampled.shape == exact.shape
    assert KDTree(dense).query(resampled)[0].max() < 1e-3


def test_an_airfoil_without_an_outline_is_named(make_rotor):
    with pytest.raises(InputError, match="'wing' has no outline"):
        make_rotor().section(0.3)


def test_a_predicted_polar_obeys_thin_airfoil_theory(make_rotor):
    pytest.importorskip("neuralfoil")
    rotor = make_rotor(polars={"wing": {"neuralfoil": "naca0012", "reynolds": 3e6}})
    cl, cd = rotor.coefficients(0.3, [0, 4], 3e6)
    assert cl == pytest.approx([0, 2 * np.pi * np.radians(4)], abs=0.02)
    assert cd[0] == pytest.approx(0.0055, abs=0.001)


def test_absent_neuralfoil_says_how_to_install_it(make_rotor, monkeypatch):
    monkeypatch.setitem(sys.modules, "neuralfoil", None)
    with pytest.raises(InputError, match=r"wakeflow\[neuralfoil\]"):
        make_rotor(polars={"wing": {"neuralfoil": "naca0012", "reynolds": 1e5}})


def test_the_shipped_polar_is_what_its_command_writes(cli, repository, tmp_path):
    pytest.importorskip("neuralfoil")
    cli("polar", "naca4424", "--re", "2e5", "--out", tmp_path / "polar.csv")
    (made,) = read_polar(tmp_path / "polar.csv").tables
    shipped = read_polar(repository / "cases/uwm/naca4424.csv").tables[-1]
    assert made.reynolds == shipped.reynolds
    assert made.cl == pytest.approx(shipped.cl, abs=0.02)
