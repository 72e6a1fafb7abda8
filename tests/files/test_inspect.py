import json

import pandas as pd
import pytest

from tests.files import samples
from wakeflow.files import (
    detect_kind,
    read_blade,
    read_polar,
    read_recording,
    read_section,
    read_table,
)
from wakeflow.files.describe import read_and_describe
from wakeflow.files.output import json_text
from wakeflow.report.plots.inspection import file_figure

DATA = samples.signals()


def test_recording_as_json(cli, saved):
    found = json.loads(cli("inspect", saved(samples.timed_text(DATA)), "--json").stdout)
    assert (found["kind"], found["rate_hz"]) == ("recording", 1000)
    assert [(c["name"], c["samples"]) for c in found["channels"]] == [("e1", 40), ("e2", 40)]
    assert [c["mean"] for c in found["channels"]] == pytest.approx(DATA.mean(axis=0))


def test_polar_as_json(cli, saved):
    found = json.loads(cli("inspect", saved(samples.xfoil()), "--json").stdout)
    (table,) = found["tables"]
    assert (found["kind"], table["re"]) == ("polar", 2e5)
    for key, values in (("alpha_deg", samples.ALPHA), ("cl", samples.CL), ("cd", samples.CD)):
        assert table[key] == values.tolist()


def test_airfoil_as_json_with_a_plot(cli, saved, tmp_path):
    path = saved(samples.lednicer(*samples.surfaces()), r"$\bad$ name")
    found = json.loads(cli("inspect", path, "--json", "--plot", tmp_path / "a.png").stdout)
    assert found["kind"] == "airfoil"
    assert (found["thickness"], found["camber"]) == pytest.approx((0.12, 0.04), abs=2e-4)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("recording", samples.timed_text(DATA)),
        ("polar", samples.plain_polar()),
        ("blade", samples.plain_blade()),
        ("airfoil", "x,y\n1,0\n.7,.04\n.3,.06\n0,0\n.3,-.06\n.7,-.04\n1,0\n"),
    ],
    ids=range(4),
)
def test_a_workbook_is_understood_like_its_csv(saved, tmp_path, kind, text):
    book = tmp_path / "sample.xlsx"
    pd.read_csv(saved(text)).to_excel(book, index=False)
    assert detect_kind(book) == kind
    found, expected = (json_text(read_and_describe(p, kind)[1]) for p in (book, saved(text)))
    assert found == expected


def test_readable_output_shows_values_and_assumptions(cli, saved):
    lines = cli("inspect", saved(samples.turbinesfoam_blade())).stdout.splitlines()
    assert lines[0] == "kind: blade"
    assert ["0.25", "0.05", "9.5", "-"] in [line.split() for line in lines]
    assert lines[-1].startswith("note: the sign of twist is reversed")


def test_bad_cell_exits_with_2_unless_read_as_a_table(cli, saved):
    path = saved(samples.timed_text(DATA).replace(f"{DATA[5, 0]:.6f}", "?"))
    done = cli("inspect", path, "--json", code=2)
    assert "line 7" in done.stderr
    assert not done.stdout
    assert "rows: 40" in cli("inspect", path, "--as", "table").stdout


@pytest.mark.parametrize(
    ("read", "text", "drawn"),
    [
        (read_recording, samples.timed_text(DATA), DATA[:, 1]),
        (read_table, samples.plain_blade(), samples.TWIST),
        (read_blade, samples.plain_blade(), samples.TWIST),
        (read_polar, samples.xfoil(), samples.CD),
        (read_section, samples.selig(*samples.surfaces()), samples.surfaces()[1][::-1]),
    ],
    ids=range(5),
)
def test_the_plot_shows_the_values(saved, read, text, drawn):
    line = file_figure(read(saved(text))).axes[-1].lines[0]
    assert line.get_ydata()[: len(drawn)] == pytest.approx(drawn, abs=1e-6)
