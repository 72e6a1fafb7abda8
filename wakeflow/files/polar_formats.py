"""The layouts in which programs write lift and drag. Checks on the values are in `polar`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from wakeflow.files.layout import Line
from wakeflow.files.numbers import (
    content_lines,
    counted_rows,
    foam_list_rows,
    is_foam_list,
    is_number_row,
    keyword_values,
    leading_numbers,
    number_block,
    words,
)
from wakeflow.files.table import Table
from wakeflow.files.text import located, quoted, read_text, to_number
from wakeflow.files.units import Floats

ALPHA = ("alpha", "aoa", "α", "alfa", "angle_of_attack", "angle", "incidence", "a")
LIFT = ("cl", "lift_coefficient", "lift")
DRAG = ("cd", "drag_coefficient", "drag", "cdw", "cdp")
MOMENT = ("cm", "moment_coefficient", "moment")
REYNOLDS = ("re", "reynolds", "reynolds_number", "re_c")

_TABLE_COUNT = re.compile(r"^[ \t]*[0-9]+[ \t,;]+.{0,20}number of (?:airfoil )?tables", re.I | re.M)


@dataclass
class RawTable:
    """Columns alpha, cl, cd and perhaps cm as the file has them, with each row's line."""

    reynolds: float | None
    values: Floats
    lines: Sequence[int]
    control: float = 0.0
    states_degrees: bool = True


@dataclass
class RawPolar:
    format: str
    tables: list[RawTable]
    name: str = ""
    notes: list[str] = field(default_factory=list)


def program_format(text: str) -> str | None:
    """The program whose polar layout the text has, if any."""
    if re.search(r"^[ \t]*(\S+[ \t]+NumAlf|NumAlf[ \t]+\S+)", text, re.I | re.M):
        return "AeroDyn 15"
    if _TABLE_COUNT.search(text):
        return "AeroDyn 13/14"
    if re.search(r"^[ \t]*REYNOLDS[ \t]", text, re.M) and "POLARNAME" in text:
        return "QBlade"
    if "calculated polar for" in text[:5000].lower():
        return "XFOIL"
    return "turbinesFoam" if is_foam_list(text) else None


def parse_program(format: str, text: str, path: Path) -> RawPolar:
    parsers = {
        "AeroDyn 15": _aerodyn_15,
        "AeroDyn 13/14": _aerodyn_13,
        "QBlade": _qblade,
        "XFOIL": _xfoil,
        "turbinesFoam": _turbinesfoam,
    }
    return parsers[format](text, path)


def _numbers_of(lines: Sequence[Line]) -> list[int]:
    return [number for number, _ in lines]


def _xfoil(text: str, path: Path) -> RawPolar:
    """XFOIL, and the exports of XFLR5 and of QBlade before 2.0, which copy its layout."""
    lines = content_lines(text)
    starts = [i for i, (_, line) in enumerate(lines) if "calculated polar for" in line.lower()]
    polar = RawPolar("XFOIL", [])
    for start, end in zip(starts or [0], [*starts[1:], len(lines) + 1], strict=True):
        part = lines[start : end - 1]  # the line before the next title names the program
        header = next((i for i, row in enumerate(part) if row[1].lower().startswith("alpha")), None)
        if header is None:
            raise located(path, None, "the XFOIL heading 'alpha CL CD' is missing")
        names = re.split(r"[\s,;]+", part[header][1].lower())[:6]
        if "cl" not in names or "cd" not in names:
            raise located(path, part[header][0], "this heading lacks CL or CD")
        columns = [names.index(name) for name in ("alpha", "cl", "cd", "cm") if name in names]
        rows = part[header + 1 :]
        if not rows:
            raise located(path, part[header][0], "no rows follow; XFOIL converged at no angle")
        # Fixed-width fields run together when a negative number fills its field.
        rows = [(number, re.sub(r"(?<=[0-9])-(?=[0-9]+\.)", " -", line)) for number, line in rows]
        preamble = "\n".join(line for _, line in part[:header])
        reynolds = stated_reynolds(preamble)
        if re.search(r"Reynolds number\s*~", preamble):
            reynolds = None
            polar.notes.append(
                "the Reynolds number varies with lift in this polar, so none is kept"
            )
        values = number_block(path, rows, max(columns) + 1)[:, columns]
        polar.tables.append(RawTable(reynolds, values, _numbers_of(rows)))
        polar.name = re.split(r"\s{3,}", part[0][1].partition(":")[2].strip())[0]
    return polar


def stated_reynolds(text: str) -> float | None:
    """The value in a remark such as `Re = 1e5`, `Re = 0.100 e 6` or `Reynolds number: 200,000`."""
    found = set()
    for digits, exponent, factor in re.findall(
        r"\b(?:Re|Reynolds(?: number)?)[ \t]*[=:,;]?[ \t]*"
        r"([1-9][0-9]{0,2}(?:[, ][0-9]{3})+\b(?![ \t]*e)|[0-9]*[.,]?[0-9]+)"
        r"(?:[ \t]*(?:[ed]|[x×*][ \t]*10\^)[ \t]*([+-]?[0-9]{1,2}))?[ \t]*(k\b|m\b|mill)?",
        text,
        re.IGNORECASE,
    ):
        is_grouped = not exponent and not factor and re.fullmatch(r"[1-9]\d*([, ]\d{3})+", digits)
        mantissa = re.sub("[, ]", "", digits) if is_grouped else digits.replace(",", ".")
        power = int(exponent or 0) + {"": 0, "k": 3}.get(factor.lower(), 6)
        found.add(to_number(f"{mantissa}e{power}") or 0.0)
    found = {value for value in found if value >= 1000}
    return found.pop() if len(found) == 1 else None


def _qblade(text: str, path: Path) -> RawPolar:
    lines = content_lines(text)
    listed = next(line for _, line in lines if line.startswith("REYNOLDS"))
    reynolds = leading_numbers(listed.removeprefix("REYNOLDS"))
    header = next((i for i, row in enumerate(lines) if row[1].upper().startswith("AOA")), None)
    if header is None:
        raise located(path, None, "the QBlade heading 'AOA CL CD' is missing")
    names = [re.sub(r"_?\[.*", "", word) for word in words(lines[header][1].upper())]
    names = [name for name in names if name]
    rows = lines[header + 1 :]
    values = number_block(path, rows, len(names))
    lifts = [index for index, name in enumerate(names) if names[index : index + 2] == ["CL", "CD"]]
    if not lifts or len(lifts) != len(reynolds) or values.shape[1] != len(names):
        fault = f"{len(reynolds)} Reynolds numbers do not fit these {values.shape[1]} columns"
        raise located(path, lines[header][0], fault)
    polar = RawPolar("QBlade", [], "".join(v for _, v in keyword_values(lines, "POLARNAME")))
    for number, lift in zip(reynolds, lifts, strict=True):
        angle = max((i for i, name in enumerate(names[:lift]) if name == "AOA"), default=0)
        end = lift + (3 if names[lift + 2 : lift + 3] == ["CM"] else 2)
        columns = values[:, [angle, *range(lift, end)]]
        polar.tables.append(RawTable(number or None, columns, _numbers_of(rows)))
    return polar


def _aerodyn_15(text: str, path: Path) -> RawPolar:
    lines = content_lines(text)

    def setting(part: Sequence[Line], *keywords: str) -> float | None:
        for index, value in (hit for keyword in keywords for hit in keyword_values(part, keyword)):
            if (number := to_number(value)) is None:
                raise located(path, part[index][0], f"{quoted(value)} is not a number")
            return number
        return None

    announced = setting(lines, "NumTabs")
    counts = keyword_values(lines, "NumAlf")
    polar, start = RawPolar("AeroDyn 15", []), 0
    if announced and announced < len(counts):
        polar.notes.append(
            f"NumTabs is {announced:g}, so later tables are left out, as AeroDyn does"
        )
        counts = counts[: max(int(announced), 1)]
    if not counts or (announced and announced > len(counts)):
        raise located(
            path, None, f"only {len(counts)} of its NumTabs tables are here; it is cut off"
        )
    for count in counts:
        rows = counted_rows(path, lines, count)
        settings = lines[start : count[0]]
        start = count[0] + 1 + len(rows)
        if start < len(lines) and is_number_row(lines[start][1], 3):
            fault = f"the table goes on past its {len(rows)} rows; correct NumAlf"
            raise located(path, lines[start][0], fault)
        millions = setting(settings, "Re")
        control = setting(settings, "UserProp", "Ctrl") or 0.0
        values = number_block(path, rows, 3)[:, :4]
        polar.tables.append(RawTable(_from_millions(millions), values, _numbers_of(rows), control))
    return polar


def _from_millions(value: float | None) -> float | None:
    """AeroDyn asks for millions, but some files hold the number itself."""
    if not value or value < 0:
        return None
    return value if value >= 1000 else round(value * 1e6, 3)


def _aerodyn_13(text: str, path: Path) -> RawPolar:
    """Tables one below the other, each ended by EOT, or side by side with one column of angles."""
    lines = content_lines(text)
    first = next((i for i, (_, line) in enumerate(lines) if _TABLE_COUNT.match(line)), 0)
    count = int([*leading_numbers(lines[first][1]), 0][0])
    parts: list[list[Line]] = [[]]
    for line in lines[first + 1 :]:
        if line[1].upper().startswith("EOT"):
            parts.append([])
        else:
            parts[-1].append(line)
    has_end_marks = len(parts) > 1
    polar = RawPolar("AeroDyn 13/14", [])
    for part in [part for part in parts if part][:count]:
        identifiers = leading_numbers(part[0][1])[:count]
        labelled = [i for i, (_, line) in enumerate(part[:12]) if _is_setting(line)]
        if not identifiers or not labelled:
            raise located(path, part[0][0], "a table's Reynolds number or ID is expected here")
        rows = part[labelled[-1] + 1 :]
        values = number_block(path, rows, None)
        each, spare = divmod(values.shape[1] - 1, len(identifiers))
        if spare or each < 2:
            raise located(path, rows[0][0], f"these columns do not make {len(identifiers)} tables")
        is_reynolds = re.search(r"\bRe\b|reynolds", part[0][1], re.I) is not None
        if not is_reynolds and count > 1 and min(identifiers) > 0:
            is_reynolds = True
            polar.notes.append("the table IDs are taken as Reynolds numbers in millions")
        controls = [line for _, line in part[1:2] if "control" in line.lower()]
        for index, identifier in enumerate(identifiers):
            columns = values[:, [0, *range(1 + index * each, 1 + index * each + min(each, 3))]]
            reynolds = _from_millions(identifier) if is_reynolds else None
            control = [*leading_numbers("".join(controls)), 0.0 if is_reynolds else identifier][0]
            polar.tables.append(RawTable(reynolds, columns, _numbers_of(rows), control))
        if has_end_marks and part is parts[-1]:
            raise located(path, part[-1][0], "the last table has no EOT; the file is cut off")
    if not count or len(polar.tables) < count:
        fault = f"{count} tables are announced but {len(polar.tables)} follow"
        raise located(path, lines[first][0], fault)
    return polar


def _is_setting(line: str) -> bool:
    """Numbers with a description, as opposed to a row of the table, even a garbled one."""
    description = words(line.replace("!", " "))[len(leading_numbers(line)) :]
    return sum(re.search("[A-Za-z]{2}", word) is not None for word in description) > 1


def _turbinesfoam_matrices(path: Path) -> RawPolar:
    """Files NAME_cl and NAME_cd, each a row of Reynolds numbers and then a row for each angle."""
    files = [path.with_name(path.name[:-2] + ending) for ending in ("cl", "cd")]
    if path not in files:
        fault = "a matrix of Reynolds numbers needs two files, with names that end in cl and cd"
        raise located(path, None, fault)
    rows = [foam_list_rows(file, read_text(file)) for file in files]
    lift, drag = (number_block(file, part, None) for file, part in zip(files, rows, strict=True))
    if lift.shape != drag.shape or (lift[0] != drag[0]).any() or (lift[:, 0] != drag[:, 0]).any():
        raise located(files[1], None, f"its angles or Reynolds numbers differ from {files[0].name}")
    lines = _numbers_of(rows[0][1:])
    tables = [
        RawTable(float(lift[0, i]), np.column_stack([lift[1:, 0], lift[1:, i], drag[1:, i]]), lines)
        for i in range(1, lift.shape[1])
    ]
    return RawPolar("turbinesFoam", tables)


def _turbinesfoam(text: str, path: Path) -> RawPolar:
    rows = foam_list_rows(path, text)
    values = number_block(path, rows, 3)
    if len(values) > 1 and values[0, 1:].min() >= 1000:
        return _turbinesfoam_matrices(path)
    if values.shape[1] > 4:
        fault = f"a polar's row is (alpha cl cd) or (alpha cl cd cm), not {values.shape[1]} values"
        raise located(path, rows[0][0], fault)
    table = RawTable(stated_reynolds(text), values, _numbers_of(rows), states_degrees=False)
    return RawPolar("turbinesFoam", [table])


def parse_plain(table: Table) -> RawPolar:
    """Named columns in any order, or without a header [re] alpha cl cd [cm]."""
    polar = RawPolar("table", [])
    if table.has_header and (table.has(*LIFT) or table.has(*DRAG) or table.has(*ALPHA)):
        columns = [table.column(*ALPHA, unit="deg"), table.column(*LIFT), table.column(*DRAG)]
        if table.has(*MOMENT):
            columns.append(table.column(*MOMENT, allow_empty=True))
        reynolds = table.column(*REYNOLDS) if table.has(*REYNOLDS) else None
        states_degrees = table.unit(*ALPHA) is not None
        if not table.has(*DRAG[:-1]):
            polar.notes.append("the drag is pressure drag (cdp), without skin friction")
    else:
        if len(table.names) < 3:
            raise located(table.path, None, "a polar needs the columns alpha_deg, cl and cd")
        first = int(len(table.names) > 3 and table.column(0).min() >= 1000)
        reynolds = table.column(0) if first else None
        # A fourth of more columns may be anything: XFOIL has the pressure drag there.
        width = 4 if len(table.names) == first + 4 else 3
        columns = [table.column(index) for index in range(first, first + width)]
        states_degrees = False
        order = ("re", "alpha", "cl", "cd", "cm")[1 - first : 1 + width]
        polar.notes.append(f"no known column names: the columns are taken as {', '.join(order)}")
    values, lines = np.column_stack(columns), np.array(table.lines)
    if reynolds is None:
        stated = stated_reynolds("\n".join(table.preamble))
        polar.tables.append(RawTable(stated, values, table.lines, 0.0, states_degrees))
        return polar
    if reynolds.min() < 100:
        fault = f"a Reynolds number of {reynolds.min():g} is not plausible; write 500000, not 0.5"
        raise located(table.path, int(lines[reynolds.argmin()]), fault)
    for number in np.unique(reynolds):
        rows = reynolds == number
        polar.tables.append(
            RawTable(float(number), values[rows], lines[rows].tolist(), 0.0, states_degrees)
        )
    if len(polar.tables) > 2 and 2 * len(polar.tables) > len(table) and np.ptp(values[:, 1]):
        fault = "nearly every row has its own Reynolds number; round them to each sweep's value"
        raise located(table.path, None, fault)
    return polar
