"""Campaigns on disk, reduced and compared with the velocities that made them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.hotwire.rig import (
    MINIMAL,
    RATE,
    markov,
    single_wire_campaign,
    volts,
    write_record,
    write_table,
    x_points,
    x_volts,
)
from wakeflow.errors import InputError
from wakeflow.hotwire import campaign_files, reduce_campaign
from wakeflow.study.instruments import hotwire as instrument


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("kind", ["text", "lvm", "tdms"])
@pytest.mark.parametrize("with_extension", [False, True])
def test_the_minimal_campaign(tmp_path, kind, with_extension):
    suffix = {"text": ".txt"}.get(kind, f".{kind}") if with_extension else ""
    campaign, truth = single_wire_campaign(tmp_path, kind, suffix)
    reduction = reduce_campaign(campaign)
    table = reduction.profiles
    assert list(table["y_m"]) == list(truth)
    assert list(table["u"]) == pytest.approx([u.mean() for u in truth.values()], rel=0.002)
    assert list(table["uu"]) == pytest.approx([u.var(ddof=1) for u in truth.values()], rel=0.01)
    assert table[["x_m", "z_m", "v", "vv", "k"]].isna().all(axis=None)
    assert (table["u_uncertainty"] / table["u"]).between(0.0283, 0.033).all()
    assert set(table["flag"]) == {""}
    assert not reduction.problems
    assert not table["synthetic"].any()
    if kind == "text":
        assert "no sampling rate" in reduction.notes[0]
    else:
        assert table["integral_time_s"].mean() == pytest.approx(3 / RATE, rel=0.3)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "", "empty"),
        (lambda text: text[:4500] + "1.9#x%\n" + text[4500:], "line 501"),
        (lambda text: text[:4500] + "NaN\n" + text[4500:], "line 501"),
        (lambda text: text[:4503], "line 501"),
        (lambda text: text[:4500], "line 500: it ends after 500 samples"),
    ],
)
def test_a_damaged_record_is_named_and_the_others_are_kept(tmp_path, damage, message):
    campaign, _ = single_wire_campaign(tmp_path)
    path = tmp_path / "data/point_000"
    path.write_text(damage(path.read_text()))
    reduction = reduce_campaign(campaign)
    (problem,) = reduction.problems
    assert "point_000" in problem
    assert message in problem
    assert list(reduction.profiles["y_m"]) == [-0.02, -0.005, 0.0075, 0.1]


def test_doubtful_points_are_flagged_with_their_shares(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    wave = markov(np.random.default_rng(1), 1000, 2)
    records = {
        201: volts(14 + wave),
        202: np.minimum(volts(8 + wave), volts(9)),
        203: volts(20 + wave),
        204: volts(np.abs(3 + 1.3 * wave)),
        205: volts(8 + np.sin(np.arange(1000) / 200) + 0.05 * wave),
        206: np.full(1000, 1.9),
    }
    for name, voltage in records.items():
        write_record(tmp_path / f"data/point_{name}", voltage)
    reduction = reduce_campaign(campaign)
    table = reduction.profiles[5:].reset_index()
    assert list(table["flag"]) == [
        "outside calibration",
        "clipped",
        "outside calibration",
        "flow may reverse",
        "record too short",
        "constant voltage",
    ]
    assert table["outside_share"][0] == pytest.approx(np.mean(wave > 1.15), abs=0.01)
    assert table["clipped_share"][1] == pytest.approx(np.mean(wave > 1), abs=0.002)
    assert [("point_203" in problem) for problem in reduction.problems] == [True]


def test_one_wild_sample_makes_a_point_unsound(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    voltage = np.loadtxt(tmp_path / "data/point_000")
    voltage[300] *= 10
    write_record(tmp_path / "data/point_000", voltage)
    reduction = reduce_campaign(campaign)
    row = reduction.profiles.iloc[2]
    assert row["outside_share"] == 0.001
    assert "outside calibration" in row["flag"]
    assert "point_000: spikes" in reduction.problems[0]


def test_millivolts_are_converted_and_an_odd_unit_is_noted(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    expected = list(reduce_campaign(campaign).profiles["u"])
    for name, unit, scale in (("point_000", "mV", 1000), ("point_-5", "VDC", 1)):
        path = tmp_path / "data" / name
        np.savetxt(path, scale * np.loadtxt(path), "%.6f", header=f"E [{unit}]", comments="")
    reduction = reduce_campaign(campaign)
    assert list(reduction.profiles["u"]) == pytest.approx(expected)
    assert any(note.endswith("taken as volts (point_-5)") for note in reduction.notes)


def test_a_stated_range_finds_single_clipped_samples(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path, extra="acquisition: {range_v: [0, 5]}")
    voltage = np.loadtxt(tmp_path / "data/point_000")
    voltage[[10, 500]] = 0, 4.99992
    write_record(tmp_path / "data/point_000", voltage)
    assert list(reduce_campaign(campaign).profiles["clipped_share"]) == [0, 0, 0.002, 0, 0]


@pytest.mark.parametrize("orientation", ["v", "w", "-w"])
def test_an_x_probe_mounted_askew_in_warmer_air(tmp_path, orientation):
    rng = np.random.default_rng(2)
    first, second = markov(rng, 1000, 3), markov(rng, 1000, 3)
    u, v = 8 + 0.6 * first, 0.5 - 0.3 * first + 0.3 * second
    seen = (u + 1j * v) * np.exp(1j * np.radians(4))
    warm = x_volts(seen.real, seen.imag) * np.sqrt((250 - 28) / (250 - 20))
    write_record(tmp_path / "a.txt", np.column_stack([0 * u, 4 * (warm - 1)]))
    write_table(tmp_path / "full.csv", x_points())
    write_table(tmp_path / "mounted.csv", replace(x_points([4]), yaw_deg=np.zeros(20)))
    (tmp_path / "points.csv").write_text("file,station,x_m,z,temperature_c\na.txt,3D,0.6,-25,28\n")
    (tmp_path / "campaign.yaml").write_text(
        f"probe: x\norientation: '{orientation}'\ntemperature: {{wire_c: 250}}\n"
        "calibration: {table: full.csv, temperature_c: 20, in_tunnel: {table: mounted.csv}}\n"
        "acquisition: {channels: [2, 3], gain: 4, offset_v: 1}\nanalysis: {free_stream_speed: 10}\n"
        "points: {manifest: points.csv, length_unit: 0.001, origin: {y: 0, z: 0.3}, reverse: [z]}\n"
    )
    row = reduce_campaign(tmp_path / "campaign.yaml").profiles.iloc[0]
    name, sign = orientation[-1], -1 if orientation == "-w" else 1
    assert list(row[["station", "x_m", "y_m", "z_m"]]) == ["3D", 0.6, 0, 0.325]
    assert (row["u"], sign * row[name]) == pytest.approx((u.mean(), v.mean()), abs=0.01)
    stresses = row["uu"], sign * row["u" + name], row[name * 2]
    assert stresses == pytest.approx(np.cov(u, v)[np.triu_indices(2)], rel=0.01)
    assert row["deficit"] == pytest.approx(1 - u.mean() / 10, abs=0.001)
    assert np.isnan(row["w" if name == "v" else "v"])


@pytest.mark.parametrize(
    ("pattern", "angles", "method"),
    [("{speed}", [0], "polynomial"), ("{speed}_{yaw}", range(-30, 31, 10), "biharmonic")],
)
def test_an_x_probe_is_calibrated_from_recordings(tmp_path, pattern, angles, method):
    for yaw in angles:
        for speed in range(0, 16, 2):
            flow = np.full(20, speed * np.exp(1j * np.radians(yaw)))
            name = "cal/run_" + pattern.format(speed=speed, yaw=yaw)
            write_record(tmp_path / name, x_volts(flow.real, flow.imag))
    wave = np.sin(np.arange(1000))
    write_record(tmp_path / "data/point_0", x_volts(8 + wave, 1 - 0.5 * wave))
    text = MINIMAL.replace("single", "x").replace("{speed}", pattern).replace("polynomial", method)
    (tmp_path / "campaign.yaml").write_text(text)
    row = reduce_campaign(tmp_path / "campaign.yaml").profiles.iloc[0]
    assert list(row[["u", "v", "uu", "uv"]]) == pytest.approx([8, 1, 0.5, -0.25], rel=0.02)


def test_drift_widens_the_error_bars(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    before = reduce_campaign(campaign).profiles
    speed = np.array([4.0, 6, 8, 10])
    np.savetxt(tmp_path / "after.txt", np.column_stack([speed, volts(1.06 * speed)]))
    edit(campaign, "method:", "after: {table: after.txt}, method:")
    reduction = reduce_campaign(campaign)
    assert reduction.probe.drift == pytest.approx(0.06, abs=0.002)
    added = (reduction.profiles["u_uncertainty"] ** 2 - before["u_uncertainty"] ** 2) ** 0.5
    assert list(added / before["u"]) == pytest.approx([2 * 0.06 / np.sqrt(3)] * 5, rel=0.04)
    assert any("drifted" in note for note in reduction.notes)


def test_only_changed_records_are_reduced_again(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path, "lvm")
    out = tmp_path / "out"
    assert instrument.reduce(campaign, out) == []
    first = {name: (out / name).read_text() for name in ("profiles.csv", "spectra.csv")}
    (out / "cache/mine.json").touch()
    again = reduce_campaign(campaign, out)
    again.write(out)
    assert again.reused == 5
    assert {name: (out / name).read_text() for name in first} == first

    write_record(tmp_path / "data/point_000", volts(3 + np.sin(np.arange(1000))), "lvm")
    changed = reduce_campaign(campaign, out)
    assert (changed.reused, changed.profiles["u"][2]) == (4, pytest.approx(3, rel=0.01))
    next((out / "cache").glob("point-*")).write_text("{")
    assert reduce_campaign(campaign, out).reused == 4
    write_record(tmp_path / "cal/run_6", np.full(200, volts(6.1)), "lvm")
    assert reduce_campaign(campaign, out).reused == 0
    edit(campaign, "probe:", "uncertainty: {calibrator: 0.02}\nprobe:")
    assert reduce_campaign(campaign, out).reused == 0
    assert len(list((out / "cache").iterdir())) == 6  # stale entries go; a stranger's file stays


def test_two_cores_give_the_same_table(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    rng = np.random.default_rng(3)
    for name in range(200, 240):
        write_record(tmp_path / f"data/point_{name}", volts(8 + markov(rng, 1000, 2)))
    one, two = (reduce_campaign(campaign, cores=cores).profiles for cores in (1, 2))
    pd.testing.assert_frame_equal(one, two)


def test_near_misses_and_repeats_are_noted(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    for name in ("point_12b", "point_0.txt"):
        (tmp_path / "data" / name).write_bytes((tmp_path / "data/point_000").read_bytes())
    notes = "\n".join(reduce_campaign(campaign).notes)
    assert "point_12b nearly matches" in notes
    assert "each is kept: point_0.txt, point_000" in notes
    assert len(instrument.inputs(campaign)) == 1 + 9 + 6


def test_a_file_missing_from_a_manifest_is_a_problem(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    (tmp_path / "m.csv").write_text("file,y [mm]\ndata/point_000,1\ndata/lost,2\n")
    edit(campaign, 'recordings: "data/point_{y}"', "manifest: m.csv")
    for work in (None, tmp_path / "out"):
        reduction = reduce_campaign(campaign, work)
        assert list(reduction.profiles["y_m"]) == [0.001]
        assert "lost" in reduction.problems[0]
    assert all(path.exists() for path in campaign_files(campaign))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("probe: single", "probe: x", "channel 2 is needed"),
        ("length_unit", "lenght_unit", "length_unit"),
        ("run_{speed}", "run_1", r"needs \{speed\}"),
        ("method:", "table: campaign.yaml, method:", "exactly one of"),
        ("format: 1", "temperature: {wire_c: 250, flow_c: 20}", "calibration.temperature_c"),
        ("format: 1", "acquisition: {rate_hz: 500}", "sampled at 2000 Hz"),
        ("format: 1", "acquisition: {channels: [Wire]}", "Wire"),
    ],
)
def test_a_wrong_campaign_says_what_to_change(tmp_path, old, new, message):
    campaign, _ = single_wire_campaign(tmp_path, "lvm")
    campaign.write_text(MINIMAL.replace(old, new))
    with pytest.raises(InputError, match=message):
        reduce_campaign(campaign)
