import numpy as np
import pytest

from wakeflow.errors import InputError
from wakeflow.files import validate
from wakeflow.rotor import RotorSpec, solve_bem
from wakeflow.rotor.polar import Polar, extend_polar

UNNAMED = "r_over_R,chord_m,twist_deg\n0.1,0.02,0\n0.2,0.08,20\n0.6,0.05,5\n1,0.03,0\n"


def write_polar(path, lift_at_zero, reynolds=None):
    head, first = ("re,", f"{reynolds},") if reynolds else ("", "")
    rows = "".join(f"{first}{a},{lift_at_zero + 0.1 * a:g},0.02\n" for a in range(-10, 13, 2))
    path.write_text(f"{head}alpha_deg,cl,cd\n{rows}")


@pytest.mark.parametrize("low, high", [(-10, 20), (0, 12), (2, 8), (-20, 90), (-100, 120)])
def test_extension_keeps_the_data_and_is_continuous_round_the_circle(low, high):
    alpha = np.linspace(low, high, 40)
    lift, drag = 1.1 * np.sin(np.radians(2 * alpha)), 0.02 + 1.3 * np.sin(np.radians(alpha)) ** 2
    extended = extend_polar(Polar(alpha, lift, drag), aspect_ratio=10)
    cl, cd = extended.at(np.arange(-181.0, 182.0))
    assert extended.at(alpha)[0] == pytest.approx(lift)
    assert max(np.abs(np.diff(cl)).max(), np.abs(np.diff(cd)).max()) < 0.2
    assert cd.min() > 0
    assert extended.at(np.array([90.0]))[1] == pytest.approx(1.29, abs=0.04)


def test_extension_follows_viterna():
    polar = Polar(np.array([-10.0, 20.0]), np.array([-0.6, 1.0]), np.array([0.02, 0.2]))
    cl, cd = extend_polar(polar, aspect_ratio=10).at(np.array([40.0]))
    # By hand: A1 = 0.645, A2 = 0.22674, B1 = 1.29, B2 = 0.05225.
    assert (cl[0], cd[0]) == pytest.approx((0.8422, 0.5730), abs=1e-4)


def test_polars_blend_in_log_reynolds_unless_it_is_fixed(make_rotor, tmp_path):
    write_polar(tmp_path / "low.csv", 0.2, 1e4)
    write_polar(tmp_path / "high.csv", 0.4)
    polars = {"wing": [{"file": "high.csv", "reynolds": 1e6}, "low.csv"]}
    cl, _ = make_rotor(polars=polars).coefficients(0.3, [[0], [362]], [1e3, 1e5, 1e7])
    assert cl == pytest.approx(np.array([[0.2, 0.3, 0.4], [0.4, 0.5, 0.6]]))
    fixed = make_rotor(polars=polars, reynolds=1e5)
    assert fixed.coefficients(0.3, 0, [1e3, 1e7])[0] == pytest.approx([0.3, 0.3])
    assert "fixed Reynolds number" in fixed.doubts([0.2, 0.4], 0, 1e4)[0]
    with pytest.raises(InputError, match="Reynolds number of its own"):
        make_rotor(polars={"wing": ["high.csv", "low.csv"]})


def test_airfoils_by_radius_blend_from_the_built_in_cylinder(make_rotor, tmp_path):
    (tmp_path / "plain.csv").write_text(UNNAMED)
    ranges = [{"from_radius": 0, "airfoil": "cylinder"}, {"from_radius": 0.1, "airfoil": "wing"}]
    rotor = make_rotor(blade="plain.csv", airfoils=ranges, sections={"wing": "naca0012"})
    cl, cd = rotor.coefficients([0.05, 0.075, 0.1], 4, 1e5)
    assert cl == pytest.approx([0, 0.3, 0.6])
    assert cd == pytest.approx([1, 0.506, 0.012])
    assert np.ptp(rotor.section(0.05)[:, 1]) == pytest.approx(1)
    assert np.ptp(rotor.section(0.3)[:, 1]) == pytest.approx(0.12, abs=1e-3)


def test_stall_delay_adds_snels_share_of_the_lost_lift_only_in_stall(make_rotor):
    plain, delayed = make_rotor(), make_rotor(stall_delay="snel")
    angles = [-8, 4, 20, 60]
    gain = delayed.coefficients(0.25, angles, 1e5)[0] - plain.coefficients(0.25, angles, 1e5)[0]
    assert gain == pytest.approx([0, 0, 3 * (0.06 / 0.25) ** 2 * (2.2 - 0.95), 0], abs=5e-3)
    assert solve_bem(delayed, 10, 570).torque > 1.03 * solve_bem(plain, 10, 570).torque


def test_an_offset_moves_the_blade_outwards(make_rotor):
    moved = make_rotor(diameter=1.2, hub_diameter=0.3, blade_offset=0.1)
    assert moved.chord([0.3, 0.55]) == pytest.approx(make_rotor().chord([0.2, 0.45]))


def test_stations_inside_the_hub_need_no_polar(make_rotor, tmp_path):
    blade = tmp_path / "blade.csv"
    blade.write_text(blade.read_text().replace("wing", "bolt", 1))
    assert make_rotor(hub_diameter=0.15).chord([0.07, 0.08]) == pytest.approx([0, 0.0804])
    with pytest.raises(InputError, match="'bolt' has no polar"):
        make_rotor()


def test_a_short_table_is_continued_or_left_and_said_so(make_rotor):
    assert make_rotor(diameter=1.02, hub_diameter=0.08).chord([0.04, 0.51]).all()
    rotor = make_rotor(diameter=1.1, hub_diameter=0.02)
    assert rotor.root_radius == pytest.approx(0.05)
    assert len(rotor.doubts(0.3, 4, 1e5)) == 2


def test_leaving_the_polar_data_is_doubted(make_rotor, tmp_path):
    write_polar(tmp_path / "wing.csv", 0.2, 1e5)
    rotor = make_rotor()
    assert solve_bem(rotor, 10, 1150).doubts() == []
    assert "angles of attack" in solve_bem(rotor, 30, 1150).doubts()[0]
    assert "Reynolds numbers" in solve_bem(rotor, 1, 115).doubts()[0]


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"diameter": 2}, "the blade runs from"),
        ({"diameter": 0.5}, "the blade runs from"),
        ({"hub_diameter": 1}, "hub_diameter"),
        ({"blades": None}, "number of blades"),
        ({"blade": None}, "needs `blade`"),
        ({"polars": {"other": "wing.csv"}}, "'wing' has no polar"),
        ({"polars": {"wing": "wings.csv"}}, "no such file"),
        ({"polars": {"wing": {"neuralfoil": "naca0012"}}}, "needs `reynolds`"),
        ({"blade": "plain.csv", "polars": {}}, "names no airfoils"),
        ({"airfoils": [{"from_radius": r, "airfoil": "wing"} for r in (0, 9)]}, "no station"),
        ({"sections": {"wing": "naca4012"}}, "must not be zero"),
    ],
)
def test_rotors_that_do_not_fit_together_are_refused(make_rotor, tmp_path, keys, message):
    (tmp_path / "plain.csv").write_text(UNNAMED)
    with pytest.raises(InputError, match=message):
        make_rotor(**keys)


def test_a_turbinesfoam_blade_equals_its_table(make_rotor, public_data):
    folder = public_data / "ntnu_rotor"
    common = {"diameter": 0.894, "hub_diameter": 0.09}
    polar = folder / "S826_1e5_Ostavan"
    ranges = [{"from_radius": 0, "airfoil": "cylinder"}, {"from_radius": 0.052, "airfoil": "s826"}]
    foam = make_rotor(
        **common, blade=folder / "elementData", polars={"s826": polar}, airfoils=ranges
    )
    table = make_rotor(
        **common, blade=folder / "blade.csv", polars={"s826": polar, "transition": polar}
    )
    assert solve_bem(foam, 10, 1282).cp == pytest.approx(solve_bem(table, 10, 1282).cp, rel=1e-4)


def test_settings_survive_json_and_list_their_files(tmp_path):
    for name in "abc":
        (tmp_path / name).touch()
    polars = {1: "b", "tip": {"neuralfoil": "c", "reynolds": 1e5}}
    given = {"diameter": 1, "blade": "a", "polars": polars, "sections": {1: "NACA 4412"}}
    spec = validate(RotorSpec, given, tmp_path / "study.yaml")
    assert RotorSpec.model_validate(spec.model_dump(mode="json")) == spec
    assert [path.name for path in spec.files] == ["a", "b", "c"]
    assert not RotorSpec(diameter=1).has_blades
