"""What a reader understood, as the plain data that `wakeflow inspect --json` prints."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from wakeflow.files.blade import Blade, read_blade
from wakeflow.files.channels import Recording
from wakeflow.files.polar import Polar, read_polar
from wakeflow.files.recording import read_recording
from wakeflow.files.section import Section, read_section
from wakeflow.files.table import Table, read_table
from wakeflow.files.yaml import read_yaml

Description = dict[str, Any]


def read_and_describe(path: Path, kind: str) -> tuple[Any, Description]:
    """Read a file as `kind`; return its content and a description of that."""
    read, describe = _KINDS[kind]
    content = read(path)
    return content, {"kind": kind, **describe(content)}


def _recording(recording: Recording) -> Description:
    rates = {channel.rate_hz for channel in recording.channels if channel.rate_hz}
    notes = list(recording.notes)
    if rates and not recording.rate_hz:
        notes.append("the channels differ in rate; rate_hz is the highest")
    channels = [
        {
            "name": channel.name,
            "unit": channel.unit,
            "samples": len(channel.values),
            "rate_hz": channel.rate_hz,
            "mean": channel.values.mean(),
            "min": channel.values.min(),
            "max": channel.values.max(),
        }
        for channel in recording.channels
    ]
    rate = max(rates, default=None)
    return {"format": recording.format, "rate_hz": rate, "channels": channels, "notes": notes}


def _polar(polar: Polar) -> Description:
    tables = [
        {"re": t.reynolds, "alpha_deg": t.alpha_deg, "cl": t.cl, "cd": t.cd, "cm": t.cm}
        for t in polar.tables
    ]
    return {"format": polar.format, "name": polar.name, "tables": tables, "notes": polar.notes}


def _airfoil(section: Section) -> Description:
    return {
        "name": section.name,
        "thickness": section.thickness,
        "camber": section.camber,
        "trailing_edge_gap": section.y[0] - section.y[-1],
        "points": len(section.x),
        "x": section.x,
        "y": section.y,
        "notes": section.notes,
    }


def _blade(blade: Blade) -> Description:
    span = {"radius": "r_m", "from_root": "span_m", "fraction": "r_over_R"}[blade.span_kind]
    chord = "chord_over_R" if blade.chord_is_fraction else "chord_m"
    airfoils = blade.airfoils or [None] * len(blade.span)
    rows = zip(blade.span, blade.chord, blade.twist_deg, airfoils, strict=True)
    return {
        "format": blade.format,
        "blades": blade.blades,
        "hub_radius_m": blade.hub_radius,
        "stations": [
            dict(zip((span, chord, "twist_deg", "airfoil"), row, strict=True)) for row in rows
        ],
        "notes": blade.notes,
    }


def _table(table: Table) -> Description:
    columns = [
        {"name": name, "unit": table.unit(i), "first": table.rows[0][i], "last": table.rows[-1][i]}
        for i, name in enumerate(table.names)
    ]
    return {"rows": len(table), "first_line": table.lines[0], "columns": columns}


_KINDS: dict[str, tuple[Callable[[Path], Any], Callable[[Any], Description]]] = {
    "recording": (read_recording, _recording),
    "polar": (read_polar, _polar),
    "airfoil": (read_section, _airfoil),
    "blade": (read_blade, _blade),
    "table": (read_table, _table),
    "yaml": (read_yaml, lambda content: {"content": content}),
}
