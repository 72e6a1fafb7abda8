"""Recordings in delimited text: one quick pass for clean files, a careful one to place a fault."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wakeflow.errors import InputError
from wakeflow.files.channels import Channel, Recording, from_columns, time_scale
from wakeflow.files.layout import GAP, SPACE, split_cells, trimmed
from wakeflow.files.table import Table, detect_layout, detect_separator, parse_table, sort_lines
from wakeflow.files.text import is_number, located, quoted, to_number
from wakeflow.files.units import Floats, find_unit

_HEAD_LINES = (12, 120, 1000)
_ROWS_TO_TRUST = 8
_STATED_RATE = re.compile(
    r"\b(sampl\w*[ _]?(?:rate|freq\w*)|scan[ _]?rate|^\W*rate|fs)(?:_hz)?\s*(?:[(\[](\w+(?:/s)?)[)\]])?"
    r"[\s:=,;]+([0-9][0-9.,]*(?:e[+-]?[0-9]+)?)[ \t,;]*(k?hz|k?s/s|mhz)?",
    re.IGNORECASE | re.MULTILINE,
)
_CLOCK = re.compile(r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}[T ])?[0-9]{1,2}:[0-9]{2}:[0-9]{2}")


def parse_delimited(text: str, path: Path) -> Recording:
    recording = _parse_clean(text, path) or from_table(parse_table(text, path))
    check_last_cell(text, path)
    return recording


def _parse_clean(text: str, path: Path) -> Recording | None:
    """Read a rectangle of finite numbers at compiled speed; None if the file is anything else."""
    for count in _HEAD_LINES:
        head = text[: count * 2000].split("\n", count)[:-1]
        content, comments = sort_lines(head)
        try:
            separator = detect_separator(path, content, comments)
        except InputError:
            continue
        rows = [(line, split_cells(entry, separator)) for line, entry in content]
        layout = detect_layout(rows, comments, separator)
        if len(rows) - layout.start >= _ROWS_TO_TRUST and all(map(is_number, trimmed(rows[-1][1]))):
            break
    else:
        return None
    first_line, cells = rows[layout.start]
    preamble = head[: first_line - 1]
    body = text[sum(map(len, preamble)) + len(preamble) :]
    if separator != "," and "," in body:
        if "." in body:
            return None
        body = body.replace(",", ".")
    if separator != SPACE and not cells[-1]:
        body = (body + "\n").replace(f"{separator}\n", "\n")
    try:
        delimiter = None if separator in (SPACE, GAP) else separator
        values = np.loadtxt(io.StringIO(body), delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    names = layout.names or [""] * values.shape[1]
    if len(names) != values.shape[1] or not np.isfinite(values).all():
        return None
    units = layout.units + [None] * len(names)
    columns = [Channel(*column) for column in zip(names, values.T.copy(), units, strict=False)]
    rate = _stated_rate(path, preamble)
    try:
        return from_columns(path, "text", columns, named=layout.names is not None, rate_hz=rate)
    except InputError:
        return None  # the careful pass knows the lines


def from_table(table: Table) -> Recording:
    columns, notes = [], []
    named = table.has_header
    for index, (name, unit) in enumerate(zip(table.names, table.units, strict=True)):
        cells = table.text(index)
        if _CLOCK.match(cells[0]):
            columns.append(Channel("time", _clock_seconds(table, cells)))
            named = True
        elif any(map(is_number, cells)) or cells[0].lower() in ("nan", "inf", "-inf"):
            is_remark = re.match("comment|note|remark", name, re.IGNORECASE)
            if not is_remark:
                columns.append(Channel(name, table.column(index), unit))
        elif time_scale(name, unit) and any(cells):
            fault = f"the time {quoted(cells[0])} is neither seconds nor like 2024-01-31 12:00:00.5"
            raise located(table.path, table.lines[0], fault)
        elif any(re.fullmatch(r"[-+0-9., ']*[0-9]", cell) and "," in cell for cell in cells[:5]):
            table.column(index)  # numbers spelled in a way we refuse: raises with the line
        else:
            notes.append(f"column {quoted(name)} holds no numbers and is left out")
    rate = _stated_rate(table.path, table.preamble)
    return from_columns(
        table.path, "text", columns, named=named, rate_hz=rate, lines=table.lines, notes=notes
    )


def _clock_seconds(table: Table, cells: Sequence[str]) -> Floats:
    """Seconds since the first of a column of ISO 8601 dates or times of day."""
    import pandas as pd

    dated = [cell if "-" in cell[:5] else f"2000-01-01 {cell}" for cell in cells]
    stamps = pd.to_datetime(
        [cell.replace(",", ".") for cell in dated], format="ISO8601", errors="coerce", utc=True
    )
    if stamps.hasnans:
        row = int(stamps.isna().argmax())
        raise located(table.path, table.lines[row], f"{quoted(cells[row])} is not a time")
    return np.asarray((stamps - stamps[0]).total_seconds(), dtype=float)


def _stated_rate(path: Path, preamble: Sequence[str]) -> float | None:
    """The rate in a remark above the data, such as `Sample rate: 10 kHz` or `fs = 2000`."""
    match = _STATED_RATE.search("\n".join(line[:200] for line in preamble))
    if not match:
        return None
    digits = match[3].rstrip(",.")
    spelling = (match[4] or match[2] or "hz").lower().replace("s/s", "hz").replace("mhz", "MHz")
    value, unit = (
        to_number(re.sub(r",(?=000\b)", "", digits) if spelling == "hz" else digits),
        find_unit(spelling),
    )
    return value * unit.size if value and unit and unit.dimension == "frequency" else None


def check_last_cell(text: str, path: Path) -> None:
    """Refuse a file that stops inside its last number, which shows as lost digits and no line end."""
    if text[-1:] not in "0123456789.":
        return
    rows = [row for row in text[-20_000:].split("\n")[1:] if row[-1:].isdigit() or row[-1:] == "."]
    separators = r"[\s;,]" if "." in text[-20_000:] else r"[\s;]"
    cells = [re.split(separators, row)[-1] for row in rows[-200:]]
    decimals = [len(re.sub(r"^[^.,]*", "", cell)) for cell in cells if is_number(cell)]
    if len(decimals) < 4:
        return
    *earlier, last = decimals
    is_fixed = min(earlier) == max(earlier)
    if last < min(earlier) - (0 if is_fixed else 2) and (is_fixed or len(earlier) >= 20):
        raise located(
            path,
            text.count("\n") + 1,
            f"the file stops at {quoted(cells[-1])}, with fewer digits than the rows above: it is "
            "cut off. Remove this row, or end the line if the number is whole",
        )
