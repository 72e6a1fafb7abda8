"""Faults in a study are refused before any job starts, by key and with the fix."""

import copy
import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.study.example import FROZEN, PLAIN, write_plain
from wakeflow.errors import InputError
from wakeflow.files import read_yaml
from wakeflow.study import Study, load_study
from wakeflow.study.checks import check_plan
from wakeflow.study.doubts import doubts_of
from wakeflow.study.overrides import with_values

OPTIONS = FROZEN / "options.yaml"


def refusal(path, *overrides):
    with pytest.raises(InputError) as caught:
        check_plan(load_study(path, overrides))
    assert path.name in str(caught.value) or str(caught.value).startswith("--set")
    return str(caught.value)


MISSPELT = {
    "tunel": ({}, "tunnel"),
    "inflow.sped": (5, "speed"),
    "Mesh.cells_per_diameter": (8, "mesh"),
    "turbines.0.hub_heigth": (1, "hub_height"),
    "turbines.0.nacelle.diamter": (0.1, "diameter"),
    "rotors.plain.diametre": (1, "diameter"),
    "rotors.plian.diameter": (1, "plain"),
    "stations.0.form": (0, "from"),
    "model.closur": ("lrr", "closure"),
    "model.constants.k-epsilon.cmu": (0.03, "Cmu"),
    "turbines.0.rotor": ("plane", "plain"),
}


@pytest.mark.parametrize("key", MISSPELT)
def test_a_misspelling_gets_the_nearest_right_name_wherever_it_stands(tmp_path, key):
    value, meant = MISSPELT[key]
    hint = f"did you mean {meant!r}"
    message = refusal(write_plain(tmp_path), f"{key}={json.dumps(value)}")
    assert hint in message and f"--set {key}=" in message
    message = refusal(write_plain(tmp_path, sweep={key: [value]}))
    assert hint in message and f"swept {key}" in message
    if not key.startswith("rotors.plian"):
        assert hint in refusal(write_plain(tmp_path, **with_values(PLAIN, {key: value})))


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"campain": "study.yaml"}, "did you mean 'campaign'"),
        ({"presure": "study.yaml"}, "did you mean 'pressure'"),
        ({"station": "2D", "fille": "study.yaml"}, "did you mean 'file'"),
        ({"station": "2d", "file": "study.yaml"}, "did you mean '2D'"),
        ({"station": "2D", "file": "study.yml"}, "did you mean 'study.yaml'"),
        ({"station": "2D", "file": "study.yaml", "columns": {"u": {"colum": 2}}}, "'column'"),
        ({"campaign": "study.yaml", "station": "2D"}, "station: unknown key"),
        ("profile.csv", "should be keys with values"),
    ],
)
def test_a_measurement_is_judged_as_the_kind_that_was_meant(tmp_path, entry, expected):
    message = refusal(write_plain(tmp_path, measurements=[entry]))
    assert expected in message and "measurements.0" in message
    assert "faults" not in message and "<" not in message


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["inflow.speed=-3"], "inflow.speed: should be greater than 0"),
        (["inflow.speed=.nan"], "inflow.speed"),
        (["inflow.speed=true"], "should be a number"),
        (["inflow.speed=6,6"], "decimal point"),
        (["format=2"], "format"),
        (["turbines.0.hub_height=0.4"], "floor"),
        (["turbines.0.hub_height=2.7"], "roof"),
        (["turbines.0.y=1.2"], "side wall"),
        (["turbines.0.x=4"], "turbines.0: x = 4 m is outside"),
        (["turbines.0.thrust_coefficient=null"], "give `thrust_coefficient`"),
        (["turbines.0.tower={diameter: 100}"], "sizes are in metres"),
        (["turbines=[]"], "a tunnel needs one"),
        (["rotors.plain.diameter=894"], "clears the floor"),
        (["stations.0.x=3.5"], "stations.0 (2D): x = 3.5 m is outside"),
        (["stations.0.to=2"], "y = 1.7 m is outside"),
        (["stations.0.z=-0.1"], "z = -0.1 m is outside"),
        (["arm={diameter: 0.02, x: 9}"], "arm: x = 9 m is outside"),
        (["published=[{label: a, quantity: ct, value: 1, turbine: 2}]"], "published.0.turbine"),
        (["tunnel=null"], "nothing to run"),
        (["mesh.cells_per_diameter=1e9"], "mesh.cells_per_diameter"),
        (["mesh.grid_study=true"], "a grid study needs"),
        (["mesh.cells_per_diameter=200", "tunnel.downstream=1e5"], "over the limit of 100,000,000"),
        (["stations.0.points=1000000000"], "stations.0.points"),
        (["turbines.1.x=1"], "a number from 0 to 0"),
        (["inflow.speed.value=1"], "is a single value"),
        (["inflow..speed=1"], "not a key"),
        (["a." * 5000 + "a=1"], "not a key"),
        (["inflow.speed"], "write KEY=VALUE"),
        (["inflow.speed=[1"], "not valid YAML"),
    ],
)
def test_impossible_set_ups_are_refused(tmp_path, overrides, expected):
    assert expected in refusal(write_plain(tmp_path), *overrides)


def test_rotors_in_one_place_are_refused(tmp_path):
    assert "collide" in refusal(write_plain(tmp_path, turbines=PLAIN["turbines"] * 2))


def test_one_impossible_run_of_a_sweep_is_named(tmp_path):
    message = refusal(write_plain(tmp_path, sweep={"turbines.0.hub_height": [1.5, 0.3]}))
    assert "floor" in message and "k-epsilon_t1.hub_height-0.3" in message


def test_a_sweep_cannot_move_a_station_away_from_its_measurement():
    assert "away from its measurement" in refusal(OPTIONS, "sweep={stations.0.x: [4, 4.1]}")
    assert check_plan(load_study(OPTIONS, ["sweep={stations.1.radius: [5, 5.1]}"]))


def test_a_polar_swept_under_a_misspelt_airfoil_is_refused():
    sweep = "sweep={rotors.model.polars.s862: [s826.pol]}"
    assert "did you mean 's826'" in refusal(OPTIONS, sweep)


def test_the_optional_keys_of_format_1_keep_their_meaning():
    plan = load_study(OPTIONS)
    assert len(check_plan(plan)) == 2 * 2 * 3
    run = plan.runs[-1]
    assert run.name == "lrr_t1.pitch-2.5_t1.rpm-1000_arm.x-5.2_grid-coarse"
    assert run.grid_group == "lrr_t1.pitch-2.5_t1.rpm-1000_arm.x-5.2"
    assert run.study.mesh.cells_per_diameter == pytest.approx(16 / 1.5**2)
    assert (run.study.arm.x, run.study.arm.stations) == (5.2, ["arc"])
    assert run.study.turbines[0].sense == -1
    assert run.study.nacelle_of(run.study.turbines[1]) is None
    constants = run.study.model.resolved_closure().constants
    assert (constants["C1"], constants["Cmu"]) == (2.0, 0.0655)


def test_settings_survive_the_json_in_which_jobs_receive_them():
    for run in load_study(OPTIONS).runs:
        stored = json.loads(json.dumps(run.study.model_dump(mode="json")))
        assert Study.model_validate(stored) == run.study


def test_doubts_name_assumptions_and_likely_slips(tmp_path):
    polar = tmp_path / "radians.csv"
    rows = "".join(f"{a / 57.3:.4f},{0.1 * (a + 4):.2f},0.02\n" for a in range(-8, 15))
    polar.write_text(f"alpha,cl,cd\n{rows}")
    overrides = [
        "inflow.turbulence_intensity=0.3",
        "rotors.spare={diameter: 1}",
        f"rotors.model.polars={{s826: {polar}, spare: s826.pol}}",
        "sweep={turbines.0.rpm: [200]}",
    ]
    path = tmp_path / "study.yaml"
    keys = read_yaml(OPTIONS) | {"measurements": []}
    keys["rotors"]["spare"] = {"diameter": 1}
    path.write_text(json.dumps(keys))
    for name in ("blade.csv", "s826.pol"):
        (tmp_path / name).symlink_to(FROZEN / name)
    doubts = "\n".join(doubts_of(load_study(path, overrides)))
    assert "for 0.3 % write 0.003" in doubts
    assert "rotors.spare: no turbine uses it" in doubts
    assert "polars.spare: the blade has no such airfoil" in doubts
    assert re.search(r"radians.csv: .*radians", doubts)
    assert re.search(r"turbine 1 at 200 rpm: .*extrapolated", doubts)
    assert doubts_of(load_study(write_plain(tmp_path))) == []


def keys_of(node, prefix=""):
    entries = node.items() if isinstance(node, dict) else enumerate(node)
    for step, entry in entries:
        yield f"{prefix}{step}"
        if isinstance(entry, dict | list):
            yield from keys_of(entry, f"{prefix}{step}.")


WRITTEN = read_yaml(OPTIONS)
VALUES = st.recursive(
    st.sampled_from([None, True, False, 0, -1, 1e-300, 1e300, 10**400, "", "*", "a", "1,5"])
    | st.floats(-10, 10),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["x", "0", "table", "file"]), inner, max_size=2)
    ),
    max_leaves=3,
)


@pytest.mark.parametrize("section", WRITTEN)
@given(data=st.data(), value=VALUES, swept=st.booleans())
def test_any_value_at_any_key_loads_or_gives_our_error(section, data, value, swept):
    key = data.draw(st.sampled_from(list(keys_of({section: WRITTEN[section]}))))
    change = f"sweep={json.dumps({key: [value]})}" if swept else f"{key}={json.dumps(value)}"
    try:
        plan = load_study(FROZEN / "options.yaml", ["mesh.grid_study=false", change])
        costs = check_plan(plan)
    except InputError as error:
        assert "options.yaml" in str(error) or "--set" in str(error) or "profile.csv" in str(error)
    else:
        assert all(cost.cells > 0 for cost in costs.values())


def test_setting_a_key_leaves_the_given_data_alone():
    before = copy.deepcopy(PLAIN)
    assert with_values(PLAIN, {"turbines.*.x": 1})["turbines"][0]["x"] == 1
    assert before == PLAIN
