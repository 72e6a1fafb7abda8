"""YAML and settings models."""

import json
from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import Field

from wakeflow.errors import InputError
from wakeflow.files import InputPath, StrictModel, load_model, parse_yaml, read_yaml, validate


class Profile(StrictModel):
    file: InputPath
    scale: float = Field(1.0, gt=0)


class Campaign(StrictModel):
    campaign: str


class Settings(StrictModel):
    speed: float = Field(description="Speed, m/s.")
    measurements: list[Profile | Campaign] = Field(default_factory=list)
    limits: dict[str, tuple[float, int]] = Field(default_factory=dict)
    walls: Literal["slip"] | float = "slip"
    tower: bool = True


def test_scalars_mean_what_a_researcher_means():
    text = "{a: 1e-5, b: no, c: 0012, d: 2024-01-31, e: 1:30, f: true}"
    expected = {"a": 1e-5, "b": "no", "c": "0012", "d": "2024-01-31", "e": "1:30", "f": True}
    assert parse_yaml(text, "--set") == expected
    assert validate(Settings, parse_yaml("speed: 1.5D-3", "--set"), "--set").speed == 1.5e-3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(saved, encoding):
    assert read_yaml(saved("name: café\r\nx: 1\r\n".encode(encoding))) == {"name": "café", "x": 1}


def test_merged_keys_may_be_overridden():
    assert parse_yaml("a: &a {x: 1, y: 2}\nb: {<<: *a, x: 3}", "test")["b"] == {"x": 3, "y": 2}


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("air:\n  a: 1\n  a: 2\n", r"line 3: air.a: the key 'a' is repeated \(first on line 2\)"),
        ("a:\n\tb: 1\n", "line 2.*tab"),
        ("a: [1, 2\nb: 3\n", "starts on line 1"),
        ("a: {x}_{y}", "line 1.*quote"),
        ("a: 1\n---\nb: 2\n", "2 YAML documents"),
        ("a: !!python/object/apply:os.getcwd []", "line 1: not valid YAML"),
        ("a: &a [*a]", "no finished anchor"),
        ("sweep: " + "[" * 5000, "sweep: nesting is deeper than the limit of 40"),
        (BOMB, "a5: aliases expand past the limit"),
        ("#" * 3 * 2**20, "limit of 2 MB"),
        ("name: Сопло".encode("cp1251"), "line 1.*UTF-8"),
    ],
    ids=range(11),
)
def test_yaml_fault_is_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_yaml(saved(text))


WORDS = st.text(st.characters(codec="ascii"), max_size=8)


@given(
    st.recursive(
        st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | WORDS,
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    )
)
def test_what_is_written_reads_back(value):
    assert parse_yaml(json.dumps(value), "test") == value


def test_all_faults_are_listed_with_line_and_key(saved):
    saved("", "wake.csv")
    path = saved(
        "sped: 10\nmeasurements:\n  - {file: Wake.csv, scale: 0}\n  - {campain: a}\n"
        "limits: {x: [.nan, true]}\nwalls: [1]\n"
    )
    with pytest.raises(InputError) as caught:
        load_model(Settings, path)
    faults = {line.partition(", line ")[2] for line in str(caught.value).split("\n")[1:]}
    assert faults == {
        "1: sped: unknown key; did you mean 'speed'?",
        f"3: measurements.0.file: no such file: {path.parent}/Wake.csv; did you mean 'wake.csv'?",
        "3: measurements.0.scale: should be greater than 0, not 0",
        "4: measurements.1.campain: unknown key; did you mean 'campaign'?",
        "5: limits.x.0: should be a finite number, not nan",
        "5: limits.x.1: should be a number, not true",
        "6: walls: should be 'slip' or a number, not [1]",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tower: false", r"speed: is required but missing \(Speed, m/s\)"),
        ("speed: 6,6", "decimal point"),
        ("{speed: 6,6}", "decimal comma"),
        ("speed:", "should be a number, not empty"),
        ("- 1", "should be keys with values"),
        ("# nothing", "empty"),
    ],
)
def test_model_fault_is_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        load_model(Settings, saved(text))


def test_paths_start_at_the_naming_file_and_survive_json(saved):
    data = saved("", "data/a.csv")
    settings = load_model(Settings, saved("speed: 1\nmeasurements: [{file: data\\a.csv}]"))
    assert settings.measurements[0].file == data
    assert Settings.model_validate_json(settings.model_dump_json()) == settings
    assert validate(Profile, {"file": "a.csv"}, "--set", base=data.parent).file == data
