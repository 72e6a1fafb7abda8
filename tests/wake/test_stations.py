import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeflow.errors import InputError
from wakeflow.files import validate
from wakeflow.wake import Station, assign_stations


def station(name="s", start=-1, end=1, **keys):
    entry = {"name": name, "from": start, "to": end, **keys}
    return validate(Station, entry, "study.yaml").resolved(0.0, 0.8)


def test_a_line_defaults_to_the_hub_and_survives_json():
    line = station(x=3, points=3)
    assert line.coordinates(line.positions()).tolist() == [[3, -1, 0.8], [3, 0, 0.8], [3, 1, 0.8]]
    assert Station.model_validate_json(line.model_dump_json()) == line
    assert line.model_dump()["from"] == -1


def test_an_arc_turns_from_downstream_towards_positive_y():
    arc = station(x=1, y=2, along="arc", radius=10, start=-90, end=90)
    assert arc.coordinates([0, 30]) == pytest.approx(
        np.array([[11, 2, 0.8], [1 + 10 * np.sqrt(3) / 2, 7, 0.8]])
    )
    assert arc.length == pytest.approx(10 * np.pi)


@given(start=st.floats(-300, 300), span=st.floats(1, 350), share=st.floats(0, 1))
def test_position_of_inverts_coordinates_on_any_arc(start, span, share):
    arc = station(x=0, along="arc", radius=5, start=start, end=start + span)
    position = start + share * span
    assert arc.position_of(arc.coordinates(position)) == pytest.approx([position], abs=1e-9)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "`x` is missing"),
        ({"x": 1, "y": 0}, "remove `y`"),
        ({"x": 1, "along": "arc"}, "radius"),
        ({"x": 1, "radius": 2}, "radius"),
        ({"x": 1, "end": -1}, "equal"),
    ],
)
def test_a_contradictory_station_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        station(**keys)


def test_named_points_take_missing_coordinates_from_their_station():
    points = pd.DataFrame({"station": "s", "y_m": [0.1, 1.2], "u": [5, 6]})
    placed, stations = assign_stations(points, [station(x=3)])
    assert placed[["x_m", "z_m", "position"]].to_numpy().tolist() == [[3, 0.8, 0.1], [3, 0.8, 1.2]]
    assert len(stations) == 1


def test_a_named_point_off_its_station_is_an_error():
    points = pd.DataFrame({"station": "s", "x_m": [3, 3000], "y_m": 0.0})
    with pytest.raises(InputError, match=r"point 2.*check the units"):
        assign_stations(points, [station(x=3)])


def test_unnamed_points_go_to_the_nearest_of_close_planes():
    stations = [station("a", x=1.0), station("b", x=1.006), station("v", 0, 2, x=1.0, along="z")]
    points = pd.DataFrame(
        {"x_m": [1.0, 1.006, 1.0], "y_m": [0.2, 0.2, 0.0], "z_m": [0.8, 0.8, 1.1]}
    )
    assert assign_stations(points, stations)[0]["station"].tolist() == ["a", "b", "v"]


def test_a_point_that_fits_two_planes_is_not_guessed():
    with pytest.raises(InputError, match="fits both"):
        assign_stations(pd.DataFrame({"y_m": [0.1]}), [station("a", x=1), station("b", x=2)])


def test_stray_points_become_cross_stream_lines_and_none_is_lost():
    across = [(x, y, 0.8) for x in np.arange(1, 7) for y in (0.0, 0.1, 0.2, 0.3)]
    upward = [(2.0, 0.0, z) for z in (0.9, 1.0, 1.1)]
    points = pd.DataFrame([*across, *upward, (9, 9, 9)], columns=["x_m", "y_m", "z_m"])
    placed, stations = assign_stations(points, [])
    assert placed[["x_m", "y_m", "z_m"]].equals(points)
    assert sorted(s.along for s in stations) == ["y"] * 7 + ["z"]
    assert set(placed["station"]) == {s.name for s in stations}


def test_a_stray_point_keeps_its_station_name_and_needs_an_x():
    points = pd.DataFrame({"station": "far", "x_m": 5.0, "y_m": [0.0, 0.1]})
    _, (new,) = assign_stations(points, [], hub=(0, 0.8))
    assert (new.name, new.x, new.z) == ("far", 5, 0.8)
    with pytest.raises(InputError, match="has no x"):
        assign_stations(points.drop(columns="x_m"), [], hub=(0, 0.8))
