"""From a `sweep` to its combinations of values, and their names."""

import hashlib
import json
import math
import re
from itertools import product
from pathlib import Path
from typing import Any

from wakeflow.errors import InputError
from wakeflow.files import parse_yaml, read_table, resolve_path
from wakeflow.study.overrides import canonical

MAX_RUNS = 10_000
_LONGEST_NAME = 90
# These describe the study as a whole, or what its runs are all compared with.
_SHARED_KEYS = ("format", "sweep", "measurements", "external", "figures", "published", "credits")


def combinations(sweep: dict[str, Any], folder: Path) -> list[dict[str, Any]]:
    """Every combination, as keys with values. `folder` is where a table's name starts from."""
    axes = [
        _table_rows(resolve_path(values, folder))
        if key == "table" and isinstance(values, str)
        else _axis(key, values)
        for key, values in sweep.items()
    ]
    keys = [key for axis in axes for key in dict.fromkeys(key for row in axis for key in row)]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"sweep: {key} is swept twice; keep one")
        if key.split(".")[0] in _SHARED_KEYS:
            raise InputError(f"sweep: {key} is shared by all runs and cannot be swept")
    if (count := math.prod(map(len, axes))) > MAX_RUNS:
        raise InputError(f"sweep: {count:,} runs are over the limit of {MAX_RUNS:,}; split it")
    return [{k: v for row in rows for k, v in row.items()} for rows in product(*axes)]


def _axis(written: str, values: Any) -> list[dict[str, Any]]:
    keys = [canonical(key) for key in written.split(",")]
    if not isinstance(values, list) or not values:
        raise InputError(f"sweep: {written} needs a list of one value or more, such as [1, 2]")
    if len(keys) == 1:
        return [{keys[0]: value} for value in values]
    for row in values:
        if not isinstance(row, list) or len(row) != len(keys):
            raise InputError(f"sweep: {written} needs {len(keys)} values in each entry, not {row}")
    return [dict(zip(keys, row, strict=True)) for row in values]


def _table_rows(path: Path) -> list[dict[str, Any]]:
    """A column for each key. An empty cell leaves the study's own value."""
    table = read_table(path)
    if not table.has_header:
        raise InputError(f"{path}: the first row should name the swept keys")
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for name in table.names:
        try:
            numbers = table.column(name, allow_empty=True).tolist()
            cells: list[Any] = [None if math.isnan(n) else _whole(n) for n in numbers]
        except InputError:
            texts = zip(table.text(name), table.lines, strict=True)
            cells = [parse_yaml(text, f"{path}, line {line}") for text, line in texts]
        for row, cell in zip(rows, cells, strict=True):
            if cell is not None:
                row[canonical(name)] = cell
    return rows


def _whole(number: float) -> float | int:
    return int(number) if number.is_integer() else number


def digest(value: Any, length: int = 16) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[
        :length
    ]


def safe_name(text: str) -> str:
    """A name for a folder and a wildcard. Where it loses anything, a digest keeps it unique."""
    safe = re.sub(r"[^A-Za-z0-9_.-]+", "-", text).strip("-._")
    if safe == text and 0 < len(text) <= _LONGEST_NAME:
        return text
    return f"{safe[:_LONGEST_NAME]}-{digest(text, 6)}".lstrip("-")


def run_name(stem: str, differences: dict[str, Any]) -> str:
    """The stem, then each swept value that differs from the study's own.

    A name so depends on no other run, and stays when the sweep gains values or keys.
    """
    parts = [f"{_short(key)}-{_spelt(value)}" for key, value in sorted(differences.items())]
    return safe_name("_".join([stem, *parts]))


def _short(key: str) -> str:
    key = re.sub(r"^turbines\.(\d+)\.", lambda found: f"t{int(found[1]) + 1}.", key)
    key = re.sub(r"^(model|mesh|inflow|dynamics)\.", "", key.replace("turbines.*.", "all."))
    return key.replace("tip_speed_ratio", "tsr").replace("thrust_coefficient", "ct")


def _spelt(value: Any) -> str:
    if isinstance(value, bool) or value is None:
        return {True: "on", False: "off", None: "none"}[value]
    if isinstance(value, int | float):
        return str(_whole(float(value))).replace("-", "m", value < 0)
    return value if isinstance(value, str) else digest(value, 6)
