"""Tell from its content what kind of file this is."""

import re
from pathlib import Path
from typing import Literal

import numpy as np

from wakeflow.errors import InputError
from wakeflow.files import blade, lvm, polar_formats, section
from wakeflow.files.channels import time_scale
from wakeflow.files.numbers import content_lines, leading_numbers
from wakeflow.files.recording import binary_format
from wakeflow.files.table import Table, parse_table, read_table
from wakeflow.files.text import MAX_RECORDING_BYTES, MEGABYTE, decode, is_number, read_bytes
from wakeflow.files.workbook import is_workbook

Kind = Literal["recording", "polar", "airfoil", "blade", "table", "yaml"]

_COORDINATES = ("x", "y", "z", "r", "y/R", "y/D", "z/R", "z/D", "r/R", "tsr")
_MAX_LINES = 3000


def detect_kind(path: Path | str) -> Kind:
    """The reader that suits a file. A damaged file keeps its kind, so its reader can say why."""
    path = Path(path)
    start = read_bytes(path, MAX_RECORDING_BYTES, first=MEGABYTE)
    if binary_format(start[:128]):
        return "recording"
    if is_workbook(start, path):
        return _kind_of_table(read_table(path))
    text = decode(start, path)
    if len(start) == MEGABYTE:
        text = text.rpartition("\n")[0]
    if lvm.SIGNATURE in text[:200]:
        return "recording"
    if blade.blade_format(text):
        return "blade"
    if polar_formats.program_format(text):
        return "polar"
    lines = [line for _, line in content_lines("\n".join(text.split("\n")[:_MAX_LINES]))]
    if lines and "numcoords" in lines[0].lower():
        return "airfoil"
    settings = sum(re.match(r"- |[\w.\"' -]+:(\s|$)", line) is not None for line in lines)
    if path.suffix.lower() in (".yaml", ".yml") or 2 * settings > len(lines):
        return "yaml"
    table = _opening_table(text, path)
    kind = _kind_of_table(table) if table else "recording"
    is_named = table is not None and (kind in ("polar", "blade") or table.has("cp"))
    return "airfoil" if not is_named and _looks_like_outline(lines) else kind


def _opening_table(text: str, path: Path) -> Table | None:
    """As much of a table as reads without a fault."""
    lines = text.split("\n")
    for count in (_MAX_LINES, min(len(lines) - 2, 40), 12, 3):
        try:
            return parse_table("\n".join(lines[:count]), path)
        except InputError:
            continue
    return None


def _kind_of_table(table: Table) -> Kind:
    if any(time_scale(name, None) for name in table.names):
        return "recording"
    polar_columns = (polar_formats.ALPHA, polar_formats.LIFT, polar_formats.DRAG)
    if sum(table.has(*names) for names in polar_columns) > 1 or _looks_like_polar(table):
        return "polar"
    if table.has(*blade.CHORD, *blade.CHORD_FRACTION) and table.has(*blade.TWIST):
        return "blade"
    if table.has(*section.X) and table.has(*section.Y) and len(table.names) == 2:
        return "airfoil" if np.ptp(np.sign(np.diff(table.column(*section.X)))) == 2 else "table"
    has_text = any(not any(map(is_number, table.text(i))) for i in range(len(table.names)))
    has_clock = any(re.search("[0-9]:[0-9]", cell) for cell in table.rows[0])
    return "table" if (has_text and not has_clock) or table.has(*_COORDINATES) else "recording"


def _looks_like_polar(table: Table) -> bool:
    """Without names: angles, a smooth coefficient that follows them, and one never negative."""
    if table.has_header or not 3 <= len(table.names) <= 7 or len(table) > 2000:
        return False
    rows = [row for row in (leading_numbers(" ".join(row)) for row in table.rows) if len(row) > 2]
    first = int(bool(rows) and all(len(row) > 3 and row[0] >= 1000 for row in rows))
    if len(rows) < 3:
        return False
    alpha, *pair = np.array(sorted(row[first : first + 3] for row in rows)).T
    if np.abs(alpha).max() > 360 or np.abs(pair).max() > 3 or np.min(pair, axis=1).max() < -0.01:
        return False
    if alpha[0] < -1 and alpha[-1] > 1 and np.ptp(alpha) > 6:
        return True
    near = np.abs(alpha) <= (10 if np.ptp(alpha) > 2 * np.pi + 0.01 else 0.18)
    if near.sum() < 3 or not np.ptp(alpha[near]) or np.ptp(pair, axis=1).max() < 0.3:
        return False
    lift, drag = sorted((values[near] for values in pair), key=np.ptp, reverse=True)
    return bool(np.ptp(lift) and np.corrcoef(alpha[near], lift)[0, 1] > 0.9 and drag.min() < 0.1)


def _looks_like_outline(lines: list[str]) -> bool:
    """Rows whose first number sweeps smoothly along a chord and back, or along it twice."""
    rows = [row for row in map(leading_numbers, lines) if 2 <= len(row) <= 3]
    if len(rows) < 6:
        return False
    x, y = np.array([row[:2] for row in rows[1:]]).T
    chord = np.ptp(x)
    if not chord or np.ptp(y) > 1.05 * chord or abs(x.min()) > 0.03 * chord:
        return False
    directions = np.sign(np.diff(x))
    turns = np.count_nonzero(np.diff(directions[directions != 0]))
    return 1 <= turns <= 4 and np.abs(np.diff(x)).sum() < 3.2 * chord
