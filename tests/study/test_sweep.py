"""Sweeps, `--set`, and the names of runs."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.study.example import FROZEN, PLAIN, write_plain
from wakeflow.errors import InputError
from wakeflow.study import load_study
from wakeflow.study.schema import study_schema
from wakeflow.study.sweep import run_name, safe_name

TWO = [
    {**PLAIN["turbines"][0], "tip_speed_ratio": 6},
    {**PLAIN["turbines"][0], "tip_speed_ratio": 4, "x": 2},
]


@pytest.fixture
def runs(tmp_path):
    def load(sweep, *overrides, **changes):
        path = write_plain(tmp_path, **{"turbines": TWO, "sweep": sweep, **changes})
        return {run.name: run.study for run in load_study(path, overrides).runs}

    return load


def test_a_sweep_is_the_product_of_its_lists(runs):
    found = runs({"model.closure": ["lrr", "ssg"], "turbines[1].tip_speed_ratio": [4, 4.5]})
    assert {n: (s.model.closure, s.turbines[1].tip_speed_ratio) for n, s in found.items()} == {
        "lrr": ("lrr", 4),
        "lrr_t2.tsr-4.5": ("lrr", 4.5),
        "ssg": ("ssg", 4),
        "ssg_t2.tsr-4.5": ("ssg", 4.5),
    }


def test_paired_keys_vary_together(runs):
    found = runs({"turbines.1.x, stations.0.x": [[1, 2], [2, 3]]}).values()
    assert [(s.turbines[1].x, s.stations[0].x) for s in found] == [(1, 2), (2, 3)]


def test_a_narrow_key_wins_over_a_wide_one_in_either_order(runs):
    sweep = {"turbines.0.pitch": [1], "turbines.*.pitch": [2], "air.density": [2], "air": [{}]}
    (study,) = runs(sweep).values()
    assert [turbine.pitch for turbine in study.turbines] == [1, 2]
    assert study.air.density == 2


def test_the_files_own_value_is_not_judged_where_the_sweep_replaces_it(runs):
    for inflow in ({}, {"speed": -1}):
        found = runs({"inflow.speed": [5, 8]}, inflow=inflow)
        assert list(found) == ["k-epsilon_speed-5", "k-epsilon_speed-8"]
    sweep = {"mesh.grid_study": [True]}
    assert len(runs(sweep, "mesh.cells_per_diameter=12")) == 3


def test_a_rotor_speed_takes_the_place_of_the_one_that_is_written(runs):
    found = runs({"turbines.0.rpm": [900]}, "turbines.1.rpm=500")
    speeds = [(t.rpm, t.tip_speed_ratio) for t in found["k-epsilon_t1.rpm-900"].turbines]
    assert speeds == [(900, None), (500, None)]
    with pytest.raises(InputError, match="not both"):
        runs({"turbines.0.rpm": [900], "turbines.0.tip_speed_ratio": [5]})


def test_a_rotors_name_may_hold_dots(runs):
    changes = {"rotors": {"v1.2": {"diameter": 1}}, "turbines": [{**TWO[0], "rotor": "v1.2"}]}
    for key in ("rotors.v1.2.diameter", "rotors.*.diameter"):
        (study,) = runs({key: [0.8]}, **changes).values()
        assert {name: rotor.diameter for name, rotor in study.rotors.items()} == {"v1.2": 0.8}


SWEEP = {"model.closure": ["lrr", "ssg"], "inflow.speed, turbines.*.pitch": [[5, 1], [8, 1]]}


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["sweep={}"], {("k-epsilon", 10, 0, 0)}),
        (["model.closure=ssg"], {("ssg", 5, 1, 1), ("ssg", 8, 1, 1)}),
        (["model={closure: ssg}", "inflow.speed=7"], {("ssg", 7, 1, 1)}),
        (["model.closure=lrr", "turbines.1.pitch=3"], {("lrr", 5, 1, 3), ("lrr", 8, 1, 3)}),
        (["sweep.model.closure=", "inflow.speed=7"], {("k-epsilon", 7, 1, 1)}),
        (["model.closure=lrr", "sweep={model.closure: [ssg]}"], {("ssg", 10, 0, 0)}),
        (["inflow.speed=7", "model.closure=lrr", "sweep.model.closure=[ssg]"], {("ssg", 7, 1, 1)}),
        (["sweep={inflow: [{speed: 3}]}", "inflow.speed=7"], {("k-epsilon", 7, 0, 0)}),
        (["model={rotor: disk}", "inflow.speed=7"], {("lrr", 7, 1, 1), ("ssg", 7, 1, 1)}),
    ],
)
def test_the_command_line_has_the_last_word(runs, overrides, expected):
    found = [
        (s.model.closure, s.inflow.speed, *(turbine.pitch for turbine in s.turbines))
        for s in runs(SWEEP, *overrides).values()
    ]
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize(
    "text",
    [
        "model.closure,inflow.speed,turbines[1].x\nlrr,7.5,\nssg,8,2.5\n",
        "Runs of May\nmodel.closure;inflow.speed [m/s];turbines.1.x (m)\nlrr;7,5;\nssg;8;2,5\n",
    ],
)
def test_a_table_gives_a_run_for_each_row(runs, tmp_path, text):
    (tmp_path / "runs.csv").write_text(text)
    found = runs({"table": "runs.csv"})
    assert list(found) == ["lrr_speed-7.5", "ssg_speed-8_t2.x-2.5"]
    assert [(s.inflow.speed, s.turbines[1].x) for s in found.values()] == [(7.5, 2), (8, 2.5)]
    assert list(runs({"table": "runs.csv"}, "inflow.speed=3")) == ["lrr", "ssg_t2.x-2.5"]


def test_a_file_in_a_table_lies_beside_the_table(runs, tmp_path):
    (tmp_path / "sub").mkdir()
    for folder in (tmp_path, tmp_path / "sub"):
        (folder / "shear.csv").write_text("z_m,u\n0,5\n3,10\n")
    (tmp_path / "sub/runs.csv").write_text("inflow.profile,inflow.speed\nshear.csv,5\nnull,6\n")
    found = [study.inflow.profile for study in runs({"table": "sub/runs.csv"}).values()]
    assert found == [(tmp_path / "sub/shear.csv").resolve(), None]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("turbines.1.x\nmm\n2500\n", "turbines.1.x is in mm"),
        ("5;1\n6;2\n", "first row should name"),
        ("inflow.speed;turbines.0.rpm\n7,5;1.640\n", "thousands"),
        ("inflow.sped,air.density\n5,1\n", "did you mean 'speed'"),
        ("inflow.speed,air.density\n5,1\nfast,1\n", "should be a number"),
    ],
)
def test_an_unclear_table_is_refused(runs, tmp_path, text, expected):
    (tmp_path / "runs.csv").write_text(text)
    with pytest.raises(InputError, match=expected):
        runs({"table": "runs.csv"})


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        (["lrr"], "should be keys with lists"),
        ({"model.closure": "lrr"}, "needs a list"),
        ({"model.closure": []}, "needs a list"),
        ({"model": {"closure": ["lrr"]}}, "`model.closure: [...]`"),
        ({"inflow.speed": [5, 5.0]}, "comes twice"),
        ({"inflow.speed": [5], "inflow.speed, air.density": [[5, 1]]}, "swept twice"),
        ({"turbines[0].x": [0], "turbines.0.x": [1]}, "in two ways"),
        ({"inflow.speed, air.density": [[5, 1], [6]]}, "needs 2 values"),
        ({"measurements": [[]]}, "cannot be swept"),
        ({f"turbines.0.{k}": list(range(1000)) for k in "xy"}, "1,000,000 runs are over the limit"),
    ],
)
def test_a_faulty_sweep_is_refused(runs, sweep, expected):
    with pytest.raises(InputError, match=re.escape(expected)) as caught:
        runs(sweep)
    assert "study.yaml: sweep" in str(caught.value)


# Each list starts with the value that the study has anyway, written or by default.
AXES = {
    "model.closure": ["k-epsilon", "lrr"],
    "inflow.speed": [10.0, 1e-5, 10.000001],
    "air.density": [1.225, 1],
    "turbines.1.y": [0, -0.5, 0.5],
    "turbines.*.rotation": ["clockwise", "anticlockwise"],
    "turbines.0.tower": [None, {"diameter": 0.1}, {"diameter": 0.1, "x": 1}],
    "model.rotor_turbulence": [True, False],
    "description": ["", "a b", "a-b", "A-b", "a_speed-1e-05"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("names")


@given(data=st.data(), keys=st.lists(st.sampled_from(list(AXES)), max_size=3, unique=True))
def test_names_are_distinct_and_stay_when_the_sweep_gains_values_and_keys(folder, data, keys):
    def named(sweep):
        runs = load_study(write_plain(folder, turbines=TWO, sweep=sweep)).runs
        assert len({run.name.lower() for run in runs}) == len(runs)
        assert all(re.fullmatch(r"[a-z][A-Za-z0-9_.-]{1,120}", run.name) for run in runs)
        return {run.name: run.study for run in runs}

    some = {
        key: data.draw(st.lists(st.sampled_from(AXES[key]), min_size=1, unique_by=repr))
        for key in keys[1:]
    }
    before, after = named(some), named({key: AXES[key][::-1] for key in keys})
    assert before == {name: after.get(name) for name in before}


def test_no_two_keys_share_a_short_name():
    schema = study_schema()

    def keys(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rsplit("/")[-1]]
        for member in node.get("anyOf", []) + node.get("oneOf", []):
            yield from keys(member, path)
        if "items" in node:
            yield from keys(node["items"], [*path, "0"])
        for name, entry in node.get("properties", {}).items():
            yield ".".join([*path, name])
            yield from keys(entry, [*path, name])

    every = set(keys(schema, []))
    assert len(every) > 100
    names = {}
    for key in sorted(every):
        assert names.setdefault(run_name("run", {key: 1}), key) == key


@given(st.text(max_size=200), st.text(max_size=200))
def test_any_text_becomes_a_distinct_folder_name(one, other):
    assert re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}", safe_name(one))
    assert (safe_name(one) == safe_name(other)) == (one == other)


def test_without_a_tunnel_a_swept_closure_still_gives_distinct_names():
    overrides = ["tunnel=null", "arm=null", "sweep={model.closure: [lrr, ssg]}"]
    plan = load_study(FROZEN / "options.yaml", overrides)
    assert [run.name for run in plan.runs] == ["run", "run_closure-ssg"]
