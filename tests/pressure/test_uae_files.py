import json
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeflow.errors import InputError
from wakeflow.pressure import read_eng, read_header
from wakeflow.pressure.uae import TapName, parse_tap_name, run_files

HEADER = (
    "Run 101\r\n2,3,0.00192\r\n"
    '000,"P130100", "Pressure #1, 30% span, 100% chord","Pa",2,2798.300049,-1.4161,,,,'
    '0.260121,0.767966,-0.106536,0.121577, "M",890,1606,0\r\n'
    '349,"B3AZI","Azimuth","deg",2,-9.84375,0.087890625,180,359.9,0,103.9,"M",5,6,7\r\n\x1a'
)


@pytest.fixture
def run(tmp_path):
    (tmp_path / "DATA101.HD1").write_text(HEADER, newline="")
    records = [(0.25, 10, 0), (0.5, 11, 0b101), (-0.125, 12, 0)]
    (tmp_path / "DATA101.ENG").write_bytes(b"".join(struct.pack("<ffB", *r) for r in records))
    return run_files(tmp_path / "DATA101.ENG")


def test_a_run_header_is_read_from_both_ends(run):
    header = read_header(run[0])
    assert (header.title, header.records, header.time_step) == ("Run 101", 3, 0.00192)
    tap, azimuth = header.channels
    assert (tap.name, tap.description) == ("P130100", "Pressure #1, 30% span, 100% chord")
    assert (tap.offset, tap.slope, tap.type) == (2798.300049, -1.4161, "M")
    assert (tap.mean, tap.max, tap.min, tap.std) == (0.260121, 0.767966, -0.106536, 0.121577)
    assert (tap.record_of_max, tap.record_of_min, tap.errors, azimuth.errors) == (890, 1606, 0, 7)


def test_records_are_unpadded(run):
    values, errors = read_eng(run[1], read_header(run[0]))
    assert values.tolist() == [[0.25, 0.5, -0.125], [10, 11, 12]] and errors.tolist() == [0, 5, 0]


@pytest.mark.parametrize("size", [0, 18, 26, 28])
def test_a_file_whose_size_disagrees_with_its_header_is_named(run, size):
    run[1].write_bytes(bytes(size))
    with pytest.raises(InputError, match=f"DATA101.ENG: has {size} bytes.* 27 bytes"):
        read_eng(run[1], read_header(run[0]))


@given(st.integers(0, len(HEADER) - 5))
def test_a_header_cut_anywhere_is_refused(tmp_path_factory, length):
    path = tmp_path_factory.getbasetemp() / "cut.hd1"
    path.write_text(HEADER[:length], newline="")
    with pytest.raises(InputError, match=r"cut\.hd1"):
        read_header(path)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("P130100", TapName(1, 0.3, 1.0, "te")),
        ("P2230000", TapName(22, 0.3, 0.0, "le")),
        ("P43080U", TapName(4, 0.3, 0.8, "upper")),
        ("P043080U", TapName(4, 0.3, 0.8, "upper")),
        ("P2395.5L", TapName(23, 0.95, 0.005, "lower")),
        ("QNORM30", None),
    ],
)
def test_tap_names(name, expected):
    assert parse_tap_name(name) == expected


def test_drift_between_two_calibration_headers(cli, tmp_path):
    before, after = tmp_path / "pre.hdr", tmp_path / "post.v2u"
    before.write_text('2\n000,"a, b","Pa",2,2800,-1.4,,0,"M"\n001,"c","Pa",2,2800,-1.4,,,,"M"\n')
    after.write_text('2\n1,"c","Pa",2,2801,-1.402\n0,"a, b","Pa",2,2802,-1.4\n')
    rows = json.loads(cli("pressure", "drift", before, after, "--json").stdout)
    assert [row["channel"] for row in rows] == ["001", "000"]
    assert np.allclose([row["drift"] for row in rows], [1 - 0.002 * 4095, 2])
