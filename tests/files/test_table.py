import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from wakeflow.errors import InputError
from wakeflow.files import convert, read_table

CLEAN = "y_m,u,probe\n-0.25,9.5,café\n0.00001,7.25,b\n0.5,10,c\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = "-250,9.5,café\n0.01,7.25,b\n500,10,c\n"
VARIANTS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "excel's separator line": "sep=;\n" + EUROPEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "title": "Traverse 3, 12 May 2021\n\n" + CLEAN,
    "padded title": "Traverse 3;;\n;;\n" + EUROPEAN,
    "header in a comment": "# Traverse\n# " + CLEAN,
    "units row": "y,u,probe\nmm,m/s,-\n" + BODY,
    "units in names": "Y [mm],U (m/s),PROBE\n" + BODY,
    "unit as suffix": "y_mm,u_m_s,probe\n" + BODY,
    "units and spaces": "y (mm) u (m/s) probe\n" + BODY.replace(",", " "),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "exponent": CLEAN.replace("0.00001", "1e-5"),
    "fortran exponent": CLEAN.replace("0.00001", "1.0D-05"),
    "typographic minus": CLEAN.replace("-", "−"),
    "quotes": '"y_m","u","probe"\n"-0,25","9,5","café"\n"1e-5","7,25","b"\n"0,5","10","c"\n',
}


def assert_clean(table):
    assert_allclose(table.column("y_m"), [-0.25, 1e-5, 0.5], rtol=1e-14)
    assert_array_equal(table.column("u", unit="m/s"), [9.5, 7.25, 10])
    assert table.text("probe") == ["café", "b", "c"]


@pytest.mark.parametrize("variant", VARIANTS)
def test_variant_equals_the_clean_file(saved, variant):
    assert_clean(read_table(saved(VARIANTS[variant])))


def test_workbook_with_a_margin_and_a_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Traverse"], [], ["y [mm]", "u", "probe"], [-250, 9.5, "café"]):
        book.active.append([None, *row])
    book.active.append([None, 0.01, 7.25, "b"])
    book.active.append([None, 500, 10, "c"])
    book.create_sheet("notes").append(["words only"])
    book.save(tmp_path / "book")
    assert_clean(read_table(tmp_path / "book"))
    book["notes"].append([1, 2])
    book.save(tmp_path / "book")
    with pytest.raises(InputError, match="Sheet, notes all hold data"):
        read_table(tmp_path / "book")
    assert_clean(read_table(tmp_path / "book", sheet="Sheet"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y,u\n1.0,x2\n2.0,3.0\n3.0,4.0\n", "line 2: column 'u' holds 'x2'"),
        ("y,u\n1.0,2.0\n\n2.0,\n", "line 4: column 'u' is empty"),
        ("y,u\n1.0,2.0\n2.0,1e999\n", "line 3.*not a finite number"),
        ("y,u\n1.0,2.0\n#N/A,3.0\n3.0,4.0\n", "line 3.*#N/A"),
        ("y,u,w\n1.0,2.0,3.0\n2.0,3.0\n3.0,4.0,5.0\n", "line 3.*2 cells"),
        ("y,u\n1,5,2,5\n2,5,3,5\n", "line 2.*decimal comma"),
        ("y;u\n1.000;2,5\n2.000;3,5\n", "line 2.*thousands"),
        ("1,523\n1,498\n", "line 1.*decimal commas"),
        ("y [furlong],u\n1,2.0\n", "'furlong' cannot be converted to m"),
        ("y_m,u\nmm,m/s\n1,2.0\n", "two units"),
        ("y,u,u\n1,2.0,3.0\n", "could each be 'u'"),
        ("x,u\n1,2.0\n", "no column 'y'; the columns are x, u"),
        ("y\tu\n50 000\t1.5\n60 000\t2.5\n", "line 2.*'50 000'"),
        ("y,u\n", "no rows"),
        ("", "empty"),
        ("y,u\n1.0,2.0\n\0\0\0", "line 3.*zero bytes"),
    ],
)
def test_fault_is_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        table = read_table(saved(text))
        table.column("y", unit="m"), table.column("u")


def test_a_longer_name_is_not_taken_for_a_unit(saved):
    table = read_table(saved("zeta_min,p_s,x/c,y_R,u',U,u\n1.0,2.0,3.0,4.0,5.0,6.0,7.0\n"))
    assert not any(table.has(name) for name in ("zeta", "p", "x", "y"))
    assert [table.column(name)[0] for name in ("u'", "U", "u", "x_c")] == [5, 6, 7, 3]


def test_empty_cells_only_on_request(saved):
    table = read_table(saved("y,u\n1.0,\n2.0,NaN\n3.0,4.0\n"))
    assert_array_equal(table.column("u", allow_empty=True), [np.nan, np.nan, 4])


def test_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big").open("wb") as stream:
        stream.truncate(101 * 2**20)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_table(tmp_path / "big")


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (20, "°C", "K", 293.15),
        (212, "degF", "degC", 100),
        (760, "Torr", "Pa", 101325),
        (1, "MPa", "mbar", 1e4),
        (60, "rpm", "rad/s", 2 * np.pi),
        (36, "km/h", "m/s", 10),
        (1, "m²/s²", "cm^2/s^2", 1e4),
    ],
)
def test_conversion(value, source, target, expected):
    assert convert(value, source, target) == pytest.approx(expected, rel=1e-6)


@given(
    st.integers(2, 5).flatmap(
        lambda width: st.lists(
            st.lists(st.floats(-1e9, 1e9), min_size=width, max_size=width), min_size=1, max_size=30
        )
    ),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), (" ", "."), ("   ", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
)
def test_what_is_written_reads_back(saved, values, marks, encoding, has_header):
    separator, decimal = marks
    lines = [[f"{value:.17e}".replace(".", decimal) for value in row] for row in values]
    header = [[f"c{index}" for index in range(len(values[0]))]] if has_header else []
    text = "\r\n".join(separator.join(line) for line in header + lines)
    table = read_table(saved(text.encode(encoding)))
    assert table.has_header == has_header
    assert_array_equal([table.column(i) for i in range(len(table.names))], np.transpose(values))
