import numpy as np
import pytest

from wakeflow.errors import InputError
from wakeflow.files import validate
from wakeflow.wake import ProfileFile, Station, read_measured

LINE = Station(name="1D", x=3.576, z=0.817, start=-1.1, end=1.1)


@pytest.fixture
def read(tmp_path):
    def run(text, station=LINE, **keys):
        (tmp_path / "p.csv").write_text(text)
        entry = {"station": station.name, "file": "p.csv", **keys}
        return read_measured(validate(ProfileFile, entry, tmp_path / "study.yaml"), station, 10.0)

    return run


def test_our_own_columns_need_no_map(read):
    frame = read("y_m,u,uu,u_uncertainty,flag\n0.1,5,0.2,0.1,\n0.2,6,,,clipped\n")
    assert frame["x_m"].tolist() == [3.576, 3.576]
    assert frame["uu"].tolist() == pytest.approx([0.2, np.nan], nan_ok=True)
    assert frame["flag"].tolist() == ["", "clipped"]
    assert frame["u_uncertainty"][0] == 0.1
    assert "u_reference" not in frame


def test_a_map_converts_units_signs_and_derived_quantities(read):
    columns = {
        "y_m": {"column": "Z", "unit": "mm", "scale": -1},
        "deficit": "loss",
        "u_rms": {"column": 3, "normalised": True},
    }
    frame = read("Z,loss,ti\n250,0.4,0.1\n", columns=columns, uncertainty={"u": 0.02, "uu": 0.001})
    row = frame.iloc[0]
    assert [row.y_m, row.u, row.uu] == pytest.approx([-0.25, 6, 1])
    assert [row.u_uncertainty, row.uu_uncertainty, row.u_reference] == pytest.approx([0.2, 0.1, 10])


def test_a_unit_in_the_heading_is_honoured(read):
    assert read("y [mm],U [m/s]\n250,5\n")["position"].tolist() == [0.25]


def test_a_results_table_gives_the_measured_rows_of_the_station(read):
    text = "source,station,y_m,u\nlrr,1D,0,1\nmeasured,1D,0,2\nmeasured,3D,0,3\n"
    assert read(text)["u"].tolist() == [2]


def test_a_synthetic_mark_in_the_file_or_the_study_is_kept(read):
    assert read("y_m,u,synthetic\n0,5,True\n")["synthetic"].all()
    assert read("y_m,u\n0,5\n", synthetic=True)["synthetic"].all()
    assert not read("y_m,u,synthetic\n0,5,False\n")["synthetic"].any()


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("y_m,speed\n0,5\n", {}, "map them"),
        ("place,u\n0,5\n", {}, "line 2: no position"),
        ("y_m,z_m,u\n0,0.817,5\n0,0,5\n", {}, "line 3.*z from the floor"),
        ("y_m,u\n0,5\n", {"range": [1, 2]}, "within `range`"),
        ("y_m,u\n0,5\n", {"uncertainty": {"k": 0.1}}, "names k"),
        ("y_m,u\n0,5\n", {"columns": {"u": "speed"}}, "speed"),
        ("y_m,u\n0,5\n", {"columns": {"u": {"column": "u", "unit": "mm"}}}, "columns.u.unit"),
        ("y,u\n0,5\n", {"columns": {"y_m": {"column": "y", "normalised": True}}}, "`scale`"),
        ("source,y_m,u\na,0,5\nb,0,6\n", {}, "one source"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_fix(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


def test_the_ntnu_profile_keeps_its_repeated_abscissa(public_data):
    columns = {
        "position": {"column": "y_R", "scale": -0.45},
        "uu": {"column": "meanupup_Uinfty2", "normalised": True},
    }
    file = public_data / "ntnu_bt2/meanupup_xD1.csv"
    frame = read_measured(ProfileFile(station="1D", file=file, columns=columns), LINE, 10.0)
    assert len(frame) == len(file.read_text().split("\n", 1)[1].split()) // 2
    assert frame["y_m"].duplicated().sum() == 1
    peak = frame.loc[frame["uu"].idxmax()]
    assert [peak.y_m, peak.uu] == pytest.approx([-0.5412, 1.928], abs=1e-3)


def test_the_nibe_arc_is_read_by_column_number(public_data):
    arc = Station(name="4D", along="arc", x=0, y=0, z=45, radius=160, start=-30, end=30)
    spec = ProfileFile(
        station="4D",
        file=public_data / "nibe/Nibe_data_4D.dat",
        columns={"position": 1, "u": {"column": 2, "normalised": True}},
        range=(-30, 30),
    )
    frame = read_measured(spec, arc, 8.5)
    raw = np.loadtxt(spec.file)
    assert frame["u"].to_numpy() == pytest.approx(8.5 * raw[abs(raw[:, 0]) <= 30, 1])
    assert np.hypot(frame["x_m"], frame["y_m"]).to_numpy() == pytest.approx(160)
