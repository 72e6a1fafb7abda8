"""Expected values are those printed in, or worked out from, Gloe and Jauch's E30 report."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from wakeflow.dynamics import DynamicsSpec, equations, load_turbine, make_inputs, simulation
from wakeflow.dynamics.grid import grid_state
from wakeflow.dynamics.spec import Grid
from wakeflow.dynamics.summary import resonances
from wakeflow.errors import InputError, RunError
from wakeflow.files import validate
from wakeflow.rotor import RotorSpec, load_rotor, solve_bem
from wakeflow.study import load_study

RPM = np.pi / 30
SMOOTH = {"wind": {"shear_ripple": 0}}
RESONANT = {"duration": 200, "curtailment": {"limit": 0.3, "period": 2.18}}


def test_the_equations_have_the_reported_modes(e30):
    """Eigenvalues of the compiled equations' mechanical part."""
    inputs = make_inputs(e30.spec, 15.0, 8, 0)
    given = simulation.constants(e30), simulation.lookup_tables(e30, inputs)
    start = simulation.trimmed_state(e30, inputs)

    def slope(state):
        out = np.empty_like(state)
        equations.rates(0.0, state, *given, out)
        return out

    jacobian = np.array([slope(start + step) - slope(start) for step in 1e-7 * np.eye(start.size)])
    mechanical = slice(equations.BLADE_TWIST, equations.LATERAL_SPEED + 1)
    poles = np.linalg.eigvals(jacobian[mechanical, mechanical] / 1e-7)
    poles = sorted(poles[poles.imag > 0], key=abs)
    assert np.abs(poles) / (2 * np.pi) == pytest.approx([0.459, 0.459, 3.0, 7.8], abs=0.005)
    assert -1 / max(pole.real for pole in poles[:2]) == pytest.approx(165.2, abs=0.1)
    assert e30.spec.drivetrain.springs == pytest.approx((6431067, 15165618))


def test_campbell_crossings():
    found = resonances(DynamicsSpec(other_modes={"flap": 1.65, "edge": 2.65}), blades=3)
    assert list(found["mode"] + " " + found["harmonic"]) == ["tower 1P", "flap 3P", "edge 3P"]
    assert list(found["rpm"]) == pytest.approx([27.54, 33, 53], abs=0.01)


@pytest.mark.parametrize("speed, limit", [(2, 1), (2.6, 1), (7, 1), (17, 1), (25, 0.5), (9, 0)])
def test_a_trimmed_start_stays_put(e30, run, speed, limit):
    series = run(speed, curtailment={"limit": limit}, tower={"imbalance": 0}, **SMOOTH)
    point = e30.steady(speed, limit)
    for column in ("rpm", "pitch_deg", "power_w", "thrust_n"):
        assert series[column].to_numpy() == pytest.approx(getattr(point, column), 1e-4, 1e-3)
    assert series["tower_rms_m_s2"].max() < 1e-4


def test_steady_points_agree_with_the_bem_and_the_speed_law(e30, repository):
    rotor = load_rotor(load_study(repository / "cases/e30").study.rotors["e30"])
    free, half = e30.steady(8), e30.steady(14, 0.5)
    assert (half.rpm, half.power_w) == pytest.approx((0.93 * 50, 100e3))
    assert free.power_w == pytest.approx(200e3 * (free.rpm / 50) ** 3, rel=1e-4)
    for point in (free, half):
        solved = solve_bem(rotor, point.wind_m_s, point.rpm, point.pitch_deg)
        shaft_power = solved.torque * point.rpm * RPM
        assert shaft_power * 0.93 * 0.96 == pytest.approx(point.power_w, rel=0.02)
        assert solved.thrust == pytest.approx(point.thrust_n, rel=0.02)


def test_energy_is_conserved_in_drive_train_and_tower(run):
    settings = {"curtailment": {"period": 2.18}, "tower": {"damping_at_cut_out": 250}}
    s = run(13, 0.15, duration=30, output_step=0.002, **settings)
    blades, hub, generator = (s[name] * RPM for name in ("blade_rpm", "rpm", "generator_rpm"))

    def work(power):
        return np.trapezoid(power, s.time_s)

    def change(energy):
        return energy.iloc[-1] - energy.iloc[0]

    k1, k2 = 6431067, 15165618
    outer, inner = blades - hub, hub - generator
    twists = s.aerodynamic_torque_n_m[0] / k1 + np.array([0, work(outer)])
    stored = change(20e3 * blades**2 + 10e3 * hub**2 + 5e3 * generator**2)
    stored += np.diff(k1 / 2 * twists**2)[0] + change((s.shaft_torque_n_m - 12380 * inner) ** 2) / (
        2 * k2
    )
    spent = work(s.power_w / (0.93 * 0.96) + 13650 * outer**2 + 12380 * inner**2)
    assert work(s.aerodynamic_torque_n_m * blades) == pytest.approx(stored + spent, rel=1e-6)

    velocity = np.gradient(s.fore_aft_m, s.time_s, edge_order=2)
    in_tower = change(171780 / 2 * s.fore_aft_m**2 + 20653 / 2 * velocity**2)
    assert work((s.thrust_n - 250 * velocity) * velocity) == pytest.approx(in_tower, rel=1e-3)


def test_the_solution_converges_as_the_step_is_halved(run):
    settings = {"curtailment": {"limit": 0.6, "period": 6}, "congestion": {"enabled": True}}
    runs = [run(15, 0.15, time_step=step, **settings) for step in (0.01, 0.004, 0.002, 0.0005)]
    for column in ("rpm", "pitch_deg", "fore_aft_m_s2"):
        errors = [np.abs(r[column] - runs[-1][column]).max() / np.ptp(r[column]) for r in runs[:-1]]
        assert errors[2] < errors[0] / 5
        assert errors[2] < 1e-3


def test_imbalance_sways_the_tower_as_a_forced_oscillator(e30, run):
    assert run(17, **SMOOTH).lateral_m_s2.abs().max() == pytest.approx(0.1010, abs=0.001)
    # The limit whose speed set point is the tower's frequency, 27.54 rpm.
    resonant = {"limit": 0.5 * (27.5402 / 50 / 0.93) ** 3}
    series = run(17, duration=1500, output_step=0.1, curtailment=resonant, **SMOOTH)
    assert series.lateral_m_s2.abs().max() == pytest.approx(5.085, abs=0.03)
    # A 10 s window lags the envelope by 5 s.
    assert series.time_s[series.tower_rms_m_s2 > 1.5].min() - 5 == pytest.approx(89.2, abs=2)


def test_rate_limits_set_the_reported_ramp_times(run):
    series = run(17, curtailment={"schedule": [[5, 0]]})
    assert series.time_s[series.setpoint_pu < 1e-3].min() - 5 == pytest.approx(14.71, abs=0.05)
    gust = run(17, wind={"schedule": [[5, 17], [6, 25]]}, pitch={"kp": -3000})
    assert 89 / (gust.pitch_deg.diff().abs().max() / 0.02) == pytest.approx(8.17, abs=0.01)
    assert gust.pitch_deg.between(1, 90).all()


@pytest.mark.parametrize("period", [2.18, 1.237])
def test_a_switching_limit_gives_a_triangle_that_does_not_drift(run, period):
    setpoint = run(17, duration=300, curtailment={"limit": 0.3, "period": period}).setpoint_pu
    ends = setpoint[-500:].max(), setpoint[-500:].min()
    assert ends == pytest.approx((0.3, 0.3 - 0.068 * period / 2), abs=0.006)


def test_heiers_rotor_rides_out_the_tuning_gust_only_with_the_tuned_gains():
    gust = {"shear_ripple": 0, "schedule": [[5, 17], [6, 25]]}
    spec = DynamicsSpec(duration=90, machine={"aerodynamics": "heier"}, wind=gust)
    turbine, inputs = load_turbine(spec, RotorSpec(diameter=30)), make_inputs(spec, 15.0, 17, 0)
    torque, _ = turbine.loads(10, 8.1 * 10 / 15 / RPM, 1)
    assert torque * 5.4 / (0.5 * 1.225 * np.pi * 225 * 1e3) == pytest.approx(0.480, abs=0.001)
    series = simulation.simulate(turbine, inputs)
    assert series.rpm.max() / 50 == pytest.approx(1.10, abs=0.02)
    assert (series.rpm.iloc[-1], series.pitch_deg.iloc[-1]) == pytest.approx((50, 35.6), abs=0.1)
    reported = DynamicsSpec(**{**spec.model_dump(), "pitch": {"gains": "reported"}})
    assert np.ptp(simulation.simulate(replace(turbine, spec=reported), inputs).pitch_deg[-500:]) > 2


def test_the_integral_does_not_wind_up_below_rated(run):
    series = run(8, duration=160, wind={"schedule": [[120, 8], [130, 14]]})
    assert series.rpm.max() < 55
    assert series.pitch_deg[series.time_s < 120].max() == 1


def test_the_congestion_controller_calms_a_resonant_tower_and_leaves_a_quiet_one(run):
    on = {"congestion": {"enabled": True}}
    bare, protected = (run(17, 0.15, **RESONANT, **k).tower_rms_m_s2.max() for k in ({}, on))
    detuned = run(17, 0.15, duration=200, curtailment={"limit": 0.3, "period": 10})
    assert bare > 10 * max(protected, detuned.tower_rms_m_s2.max())
    slow = {"curtailment": {"schedule": [[5, 0.95]]}, "tower": {"imbalance": 0}, **SMOOTH}
    assert np.abs(run(17, **slow, **on).setpoint_pu - run(17, **slow).setpoint_pu).max() < 0.005


def test_relative_wind_damps_more_than_the_reported_coefficient(run):
    damped = run(17, **RESONANT, tower={"aerodynamic_damping": "relative-wind"})
    assert damped.tower_rms_m_s2.max() < 0.7 * run(17, **RESONANT).tower_rms_m_s2.max()


def test_wind_is_seeded_and_has_the_variance_of_its_spectrum():
    def density(f):
        kaimal = 4 * 1.5**2 * 28.35 / (1 + 6 * f * 28.35) ** (5 / 3)
        return kaimal / (1 + (2 * f * np.sqrt(np.pi * 225) / 10) ** (4 / 3)) ** 2

    def turbulence(number=1, **settings):
        spec = DynamicsSpec(duration=6000, **settings)
        return make_inputs(spec, 15.0, 10, 0.15, number=number).turbulence

    first = turbulence()
    assert first.var() == pytest.approx(quad(density, 0.5 / 6000, 5, limit=200)[0], rel=0.01)
    above = turbulence(wind={"schedule": [[0, 10]]})
    assert above.var() == pytest.approx(quad(density, 0.02, 5)[0], rel=0.02)
    assert np.array_equal(first, turbulence(time_step=0.001))
    assert max(np.corrcoef([first, turbulence(seed=1), turbulence(2)])[0, 1:]) < 0.5


def test_a_wind_record_gives_only_its_slow_part(tmp_path):
    time = np.arange(0, 601, 0.1)
    slow = 9 + 2 * np.cos(2 * np.pi * time / 300)
    table = np.column_stack([time, slow + np.cos(2 * np.pi * time / 2)])
    np.savetxt(tmp_path / "wind.csv", table, delimiter=",", header="time,wind", comments="")
    wind = {"record": tmp_path / "wind.csv"}
    inputs = make_inputs(DynamicsSpec(wind=wind), 15.0, 9, 0.1, wake_ratio=0.5)
    assert inputs.slow_wind[::10] == pytest.approx(0.5 * slow[:6001], abs=0.02)
    with pytest.raises(InputError, match="cover the duration"):
        make_inputs(DynamicsSpec(wind=wind, duration=900), 15.0, 9, 0.1)


def test_transformer_and_terminal_voltage():
    reported = Grid(impedance="as-reported", short_circuit_voltage=3.54)
    assert Grid().transformer_impedance == pytest.approx(0.01100 + 0.02111j, abs=2e-5)
    assert reported.transformer_impedance == pytest.approx(0.033 + 0.021j, abs=5e-4)
    state = grid_state(Grid(), 200e3)
    assert (state["voltage_v"], state["voltage_angle_deg"]) == pytest.approx(
        (405.81, 1.574), abs=0.02
    )
    assert state["grid_loss_w"] == pytest.approx(3 * state["current_a"] ** 2 * 0.0121, rel=1e-3)
    assert grid_state(Grid(cable_resistance=0, cable_reactance=0), 0)["voltage_v"] == 400
    with pytest.raises(RunError, match="voltage collapses"):
        grid_state(Grid(), 2e7)


def test_a_simulation_that_blows_up_is_an_error(run):
    with pytest.raises(RunError, match="blew up after"):
        run(17, 0.1, drivetrain={"dampings": [5e7, 5e7]})


@pytest.mark.parametrize(
    "settings, name",
    [
        ({"tower": {"mass": 0}}, "tower.mass"),
        ({"drivetrain": {"modes": [3, 3.2]}}, "`modes`"),
        ({"drivetrain": {"efficiency": 93}}, "drivetrain.efficiency"),
        ({"machine": {"min_rpm": 60}}, "`min_rpm`"),
        ({"pitch": {"kp": 100}}, "pitch.kp"),
        ({"pitch": {"min": 95}}, "`min`"),
        ({"curtailment": {"limit": 30}}, "curtailment.limit"),
        ({"curtailment": {"schedule": [[5, 1], [2, 0]]}}, "curtailment.schedule"),
        ({"grid": {"short_circuit_loss": 2e4}}, "`short_circuit_loss`"),
        ({"time_step": 0.02}, "`time_step`"),
        ({"output_step": 0.003}, "`output_step`"),
        ({"time_step": 1e-9}, "`duration`"),
    ],
)
def test_impossible_parameters_are_refused_by_name(settings, name):
    with pytest.raises(InputError, match=name):
        validate(DynamicsSpec, settings, "study.yaml")


def test_parameters_know_their_origin():
    origins = {key: origin for key, _, origin, _ in DynamicsSpec(tower={"mass": 1e4}).parameters()}
    found = [origins[key] for key in ("tower.mass", "tower.stiffness", "drivetrain.inertias")]
    assert found == ["this study", "E30 report", "substitute"]
