import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeflow.files import atomic_path, checksum, read_csv, write_csv, write_json, write_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "new" / "a.txt"
    write_text(target, "abc")
    with pytest.raises(RuntimeError), atomic_path(target) as temporary:
        assert temporary.suffix == ".txt"
        temporary.write_text("half")
        raise RuntimeError
    assert list(target.parent.iterdir()) == [target]
    assert checksum(target).startswith("ba7816bf8f01cfea")  # the SHA-256 test vector for "abc"


def test_json_is_strict(tmp_path):
    write_json(tmp_path / "a", {"a": np.array([1, np.nan]), "b": np.int64(2), "c": Path("d")})
    assert json.loads((tmp_path / "a").read_text()) == {"a": [1, None], "b": 2, "c": "d"}


def test_no_text_starts_a_formula(tmp_path):
    write_csv(tmp_path / "a", pd.DataFrame({"=h": ["=1+1", "@x", "-2D", "-2"], "u": -1.5}))
    with (tmp_path / "a").open() as stream:
        first, second = zip(*csv.reader(stream), strict=True)
    assert first == ("'=h", "'=1+1", "'@x", "'-2D", "-2")
    assert second[1] == "-1.5"


NAMES = st.text("=+-@'\",\n\r\t 01é", max_size=5) | st.sampled_from(["NA", "007", "1.0", "True"])


@given(st.lists(st.tuples(NAMES, st.floats()), min_size=1, max_size=5))
def test_tables_read_back_exactly(saved, rows):
    frame, path = pd.DataFrame(rows, columns=["station", "u"]), saved("")
    write_csv(path, frame)
    pd.testing.assert_frame_equal(read_csv(path, text=("station",)), frame, check_exact=True)
