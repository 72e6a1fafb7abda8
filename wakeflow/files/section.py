"""Airfoil coordinates in any usual order and scale, brought to one form."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wakeflow.files.numbers import (
    content_lines,
    counted_rows,
    is_number_row,
    keyword_values,
    leading_numbers,
    number_block,
    words,
)
from wakeflow.files.table import Table, read_table, text_unless_workbook
from wakeflow.files.text import located
from wakeflow.files.units import Floats

X = ("x/c", "x_over_c", "x")
Y = ("y/c", "y_over_c", "y", "z/c", "z")
_MIN_POINTS = 7


@dataclass(frozen=True, eq=False)
class Section:
    """An outline of unit chord: trailing edge, upper surface, leading edge, lower surface.

    `thickness` and `camber` are the largest values, measured across the chord, as fractions of it.
    """

    name: str
    x: Floats
    y: Floats
    thickness: float
    camber: float
    notes: tuple[str, ...] = ()


def read_section(path: Path | str) -> Section:
    """Read Selig, Lednicer or AeroDyn coordinates, or a table with the columns x and y."""
    path = Path(path)
    text = text_unless_workbook(path)
    lines = content_lines(text)
    if counts := keyword_values(lines[:20], "NumCoords"):
        # The first of AeroDyn's points is the aerodynamic centre.
        points = number_block(path, counted_rows(path, lines, counts[0]), 2)[1:, :2]
        return section_from_points(path.stem, points, path)
    start = next((i for i, (_, line) in enumerate(lines) if is_number_row(line)), len(lines))
    above = words(lines[start - 1][1].replace(",", " ")) if start else []
    headings = {word.lower()[:1] for word in above}
    if start == len(lines) or ({"x", "y"} <= headings and len(words(lines[start][1])) > 2):
        return section_from_points(path.stem, _table_points(read_table(path)), path)
    if start and len(words(lines[start - 1][1])) == 2 and "." in lines[start - 1][1][:3]:
        start -= 1  # a garbled first point, not a title
    rows = lines[start:]
    if len(rows) > 1 and [len(words(line)) for _, line in rows[:2]] in ([4, 2], [5, 2]):
        rows = rows[1:]  # MSES gives the size of its domain first
    while len(rows) > 1 and not leading_numbers(rows[-1][1]) and rows[-1][1][0].isalpha():
        rows = rows[:-1]  # remarks below the points
    name = lines[0][1].strip(',;"') if start and headings != {"x", "y"} else path.stem
    return section_from_points(name, _pairs(number_block(path, rows, 2), path, rows[0][0]), path)


def _table_points(table: Table) -> Floats:
    if table.has(*X) and table.has(*Y):
        return np.column_stack([table.column(*X), table.column(*Y)])
    columns = np.column_stack([table.column(index) for index in range(len(table.names))])
    return _pairs(columns, table.path, table.lines[0])


def _pairs(values: Floats, path: Path, line: int) -> Floats:
    """Points from rows of x y, x y z, x y_upper y_lower or x_upper y_upper x_lower y_lower."""
    if values.shape[1] == 3 and (flat := np.ptp(values, axis=0) == 0).sum() == 1:
        values = values[:, ~flat]
    if values.shape[1] == 3 and np.isfinite(values).all():
        return np.vstack([values[::-1, [0, 1]], values[:, [0, 2]]])
    if values.shape[1] == 4 and np.isfinite(values).all():
        return np.vstack([values[::-1, :2], values[:, 2:]])
    if values.shape[1] != 2:
        raise located(path, line, "airfoil coordinates are expected, as two columns x and y")
    counts, rest = values[0], values[1:]
    is_count = len(rest) and counts.min() > 2 and (counts % 1 == 0).all()
    if is_count and (counts.sum() == len(rest) or counts[1] > 2 * np.abs(rest[:, 1]).max()):
        if counts.sum() != len(rest):
            fault = f"{counts[0]:g} + {counts[1]:g} points are announced but {len(rest)} follow"
            raise located(path, line, f"{fault}; the file is cut off or the counts are wrong")
        return rest
    return values


def section_from_points(name: str, points: Floats, path: Path) -> Section:
    """Order and scale points that run round the outline, or along one surface after the other."""
    if len(points) < _MIN_POINTS or not np.ptp(points[:, 0]):
        raise located(path, None, f"an airfoil needs at least {_MIN_POINTS} points along its chord")
    notes = []
    chord = float(np.ptp(points[:, 0]))
    if abs(chord - 1) > 0.01:
        notes.append(f"the chord is {chord:g} in the file and is scaled to 1")
    points = (points - [points[:, 0].min(), 0.0]) / chord
    first, second = _surfaces(points, path)
    stations = (1 - np.cos(np.linspace(0, np.pi, 401))) / 2
    heights = [
        np.interp(stations, np.maximum.accumulate(s[:, 0]), s[:, 1]) for s in (first, second)
    ]
    gap = heights[0] - heights[1]
    if gap.sum() < 0:
        first, second, gap = second, first, -gap
    if not 0 < gap.max() <= 1.05 or gap.min() < -0.1 * gap.max():
        fault = "the surfaces coincide, cross or lie over a chord apart; are x and y in one unit?"
        raise located(path, None, fault)
    middle = (heights[0] + heights[1]) / 2
    outline = np.vstack([first[::-1], second])
    outline = outline[np.r_[True, np.diff(outline, axis=0).any(axis=1)]]
    # Where the x axis is the chord line it stays so: a cambered nose reaches ahead of the origin.
    nose = 0.0 if abs(middle[0]) < 0.01 else middle[0]
    if abs(middle[-1] - nose) > 0.01:
        tilt = np.degrees(np.arctan(middle[-1] - nose))
        notes.append(f"the chord line is tilted by {tilt:.1f}° against the x axis and is left so")
    camber = middle - (nose + (middle[-1] - nose) * stations)
    largest = float(camber[np.abs(camber).argmax()])
    x, y = outline[:, 0].copy(), outline[:, 1] - nose
    return Section(name, x, y, float(gap.max()), largest, tuple(notes))


def _surfaces(points: Floats, path: Path) -> tuple[Floats, Floats]:
    """The two surfaces, each from the leading edge to the trailing edge."""
    steps = np.diff(points[:, 0])
    jump = int(np.abs(steps).argmax())
    if abs(steps[jump]) > 0.9 and 1 < jump < len(steps) - 2:
        halves = [points[: jump + 1], points[jump + 1 :]]
    else:
        turn = int(points[:, 0].argmin() if points[0, 0] > 0.5 else points[:, 0].argmax())
        halves = [points[: turn + 1], points[turn:]]
        if points[0, 0] <= 0.5 and turn + 1 < len(points) and points[turn + 1, 0] > 1 - 1e-4:
            halves[1] = points[turn + 1 :]  # the other corner of an open trailing edge
    first, second = (half if half[0, 0] < half[-1, 0] else half[::-1] for half in halves)
    for surface in (first, second):
        x = surface[:, 0]
        if len(x) < 3 or x[0] > 0.03 or x[-1] < 0.97 or (np.maximum.accumulate(x) - x).max() > 0.02:
            raise located(
                path,
                None,
                "the points do not run along both surfaces of an airfoil from edge to edge; "
                "the file is cut off, out of order, or holds something else",
            )
    return first, second
