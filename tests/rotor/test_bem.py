import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from wakeflow.errors import InputError, RunError
from wakeflow.rotor import solve_bem


def at_ratio(rotor, tsr, pitch=0.0, speed=10.0, **options):
    rpm = np.asarray(tsr) * speed / rotor.radius * 30 / np.pi
    return solve_bem(rotor, speed, rpm, pitch, **options)


@pytest.fixture
def nrel_5mw(make_rotor, public_data):
    folder = public_data / "nrel5mw"
    polars = {path.stem: path for path in (folder / "ad13").iterdir()}
    return make_rotor(diameter=126, hub_diameter=3, blade=folder / "blade.csv", polars=polars)


@pytest.fixture
def phase_vi(make_rotor, public_data):
    folder = public_data / "nrel_phase_vi"
    names = [f"S809_CLN_{place}.DAT" for place in (129, 185, 242, 298, 354, 410)]
    names = ["cylinder.dat", *names, "S809_CLN_Outboard.dat"]
    return make_rotor(
        diameter=10.058,
        hub_diameter=1.016,
        blades=2,
        blade=folder / "UAE_AeroDyn_blade.dat",
        polars={number: folder / name for number, name in enumerate(names, 1)},
    )


def test_nrel_5mw_is_within_two_percent_of_ccblade(nrel_5mw):
    solved = at_ratio(nrel_5mw, [3, 5, 7.55, 10])
    assert solved.cp == pytest.approx([0.1015, 0.3545, 0.4842, 0.4478], rel=0.02)
    assert solved.ct == pytest.approx([0.2308, 0.5064, 0.7796, 0.9019], rel=0.02)


def test_phase_vi_torque_is_within_eight_percent_of_the_measurement(phase_vi, public_data):
    measured = pd.read_csv(public_data / "nrel_phase_vi/torque_sequenceS.csv")
    measured = measured[measured.v_ms.between(7, 10.1)]
    solved = solve_bem(phase_vi, measured.v_ms, 72, 4.815, density=1.246)
    assert len(measured) == 4
    assert solved.torque == pytest.approx(measured.torque_nm.to_numpy(), rel=0.08)


def test_glauerts_optimum_rotor_is_recovered(make_rotor, tmp_path):
    """With many blades and no drag, the ideal blade for TSR 5 has Cp = 0.570."""
    r = np.linspace(0.01, 0.5, 100)
    phi = 2 / 3 * np.arctan(1 / (10 * r))
    chord, twist = 8 * np.pi * r * (1 - np.cos(phi)) / 100, np.degrees(phi) - 8
    table = pd.DataFrame({"r_m": r, "chord_m": chord, "twist_deg": twist})
    table.to_csv(tmp_path / "ideal.csv", index=False)
    rows = "".join(f"{a},{0.2 + 0.1 * a:g},1e-6\n" for a in range(-10, 21, 2))
    (tmp_path / "wing.csv").write_text("alpha_deg,cl,cd\n" + rows)
    solved = at_ratio(make_rotor(blade="ideal.csv", blades=100, hub_diameter=0.02), 5)
    middle = (solved.r > 0.1) & (solved.r < 0.48)
    a = solved.axial_induction[middle]
    assert solved.cp == pytest.approx(0.570, abs=0.004)
    assert solved.alpha_deg[middle] == pytest.approx(8, abs=0.02)
    assert solved.tangential_induction[middle] == pytest.approx((1 - 3 * a) / (4 * a - 1), abs=5e-3)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(tsr=st.floats(0.01, 20), pitch=st.floats(-10, 95))
def test_every_annulus_conserves_momentum(make_rotor, tsr, pitch):
    rotor = make_rotor()
    solved = at_ratio(rotor, tsr, pitch, density=1.0)
    a, swirl, r = solved.axial_induction, solved.tangential_induction, solved.r
    loss = rotor.loss_factor(r, np.radians(solved.alpha_deg + rotor.twist_deg(r) + pitch))
    buhl = 8 / 9 + (4 * loss - 40 / 9) * a + (50 / 9 - 4 * loss) * a**2
    local_ct = np.where(a > 0.4, buhl, 4 * loss * a * (1 - a))
    angular = 4 * np.pi * r * loss * 10 * (1 - a) * swirl * (tsr * 20 * r)
    assert solved.axial_load == pytest.approx(local_ct * np.pi * r * 100, rel=1e-4, abs=1e-4)
    assert solved.tangential_load == pytest.approx(angular, rel=1e-3, abs=1e-3)
    assert solved.cp < 16 / 27


def test_extreme_operating_points_make_sense(nrel_5mw):
    parked, creeping, slow, racing = (at_ratio(nrel_5mw, tsr) for tsr in (0, 1e-4, 0.5, 15))
    assert parked.cp == 0
    assert parked.torque == pytest.approx(creeping.torque, rel=1e-3)
    assert 0.04 < parked.ct < slow.ct < 0.1
    assert 0 < slow.cp < 0.01
    assert 1 < racing.ct < 1.3
    assert 0.1 < racing.cp < 0.3
    feathered = at_ratio(nrel_5mw, [0, 0.5, 7, 15], pitch=90)
    assert abs(feathered.ct[0]) < 0.01
    assert np.all(np.diff(feathered.cp) < 0)
    assert all(np.isfinite(feathered.source_table(i)).all(axis=None) for i in range(4))


def test_totals_are_the_integral_of_the_source_table_and_settle_with_elements(make_rotor):
    rotor = make_rotor()
    solved, fine = at_ratio(rotor, 6), at_ratio(rotor, 6, elements=400)
    table = fine.source_table()
    assert np.trapezoid(table.axial_load_n_per_m, table.r_m) == pytest.approx(solved.thrust, 2e-3)
    torque = np.trapezoid(table.tangential_load_n_per_m * table.r_m, table.r_m)
    assert torque == pytest.approx(solved.torque, rel=2e-3)


def test_operating_points_broadcast_across_blocks(make_rotor):
    rotor, ratios = make_rotor(), np.linspace(0, 12, 300)
    grid = at_ratio(rotor, ratios[:, None], pitch=[0, 5, 30])
    assert grid.cp.shape == (300, 3)
    assert grid.cp[250, 1] == pytest.approx(at_ratio(rotor, ratios[250], 5).cp)


def test_polars_are_read_at_the_induced_reynolds_number(make_rotor, repository):
    rotor = make_rotor(polars={"wing": repository / "cases/uwm/naca4424.csv"})
    solved = at_ratio(rotor, 5, speed=20)
    cl, _ = rotor.coefficients(solved.r, solved.alpha_deg, solved.reynolds)
    assert solved.cl == pytest.approx(cl, abs=2e-3)


def test_an_element_without_a_solution_is_an_error(make_rotor, tmp_path):
    rows = "".join(f"{a},{1 + 0.1 * a:g},0\n" for a in range(-20, 21, 2))
    (tmp_path / "wing.csv").write_text("alpha_deg,cl,cd\n" + rows)
    with pytest.raises(RunError, match="no solution at r = "):
        at_ratio(make_rotor(), 30)


@pytest.mark.parametrize("point", [(0, 100, 0), (10, -1, 0), (10, 100, np.nan), ([], 1, 0)])
def test_impossible_operating_points_are_refused(make_rotor, point):
    with pytest.raises(InputError, match="the BEM needs"):
        solve_bem(make_rotor(), *point)
