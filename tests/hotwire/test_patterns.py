"""Positions from the names of files."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeflow.errors import InputError
from wakeflow.hotwire.patterns import find_files

FIELDS = ("x", "y", "station")


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


@given(
    st.integers(-99_999, 99_999),
    st.sampled_from(["{:.2f}", "{:+.2f}", "{:09.2f}", "{:g}"]),
    st.sampled_from(".,p"),
    st.sampled_from(["", ".txt", ".LVM", ".tdms"]),
)
def test_a_number_is_read_however_it_is_written(tmp_path_factory, hundredths, style, mark, suffix):
    folder = tmp_path_factory.mktemp("names")
    touch(folder, "p_" + style.format(hundredths / 100).replace(".", mark) + suffix)
    assert list(find_files(folder, "p_{y}", FIELDS).files.values()) == [{"y": hundredths / 100}]


def test_folders_carry_fields_too(tmp_path):
    touch(tmp_path, "run (a)/near_x1/y-2.dat", "run (a)/far_x5/y3", "run (a)/far_x5/y3.tdms_index")
    found = find_files(tmp_path, "run (a)/{station}_x{x}/y{y}", FIELDS)
    expected = [{"station": "far", "x": 5, "y": 3}, {"station": "near", "x": 1, "y": -2}]
    assert (list(found.files.values()), found.near_misses) == (expected, [])


def test_near_misses_are_listed_and_strangers_are_not(tmp_path):
    near = ["point_10_old", "Point_20", "pont_30.txt", "point40", "point_5O", "point_6.bak"]
    touch(tmp_path, "point_1", "notes.txt", "run_5", "._point_1", *near)
    found = find_files(tmp_path, "point_{y}", FIELDS)
    assert [path.name for path in found.files] == ["point_1"]
    assert {path.name for path in found.near_misses} == set(near)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("p_{height}", "unknown"),
        ("P_{y}", "nearest: p_1"),
        ("lost/p_{y}", "no file"),
        ("", "no file"),
    ],
)
def test_a_pattern_that_finds_nothing_says_why(tmp_path, pattern, message):
    touch(tmp_path, "p_1")
    with pytest.raises(InputError, match=message):
        find_files(tmp_path, pattern, FIELDS)
