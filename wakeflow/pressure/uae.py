"""The files of NREL's Unsteady Aerodynamics Experiment (NREL/TP-500-25950, Appendix B)."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wakeflow.errors import InputError
from wakeflow.files import atomic_path, read_text, write_text

__all__ = [
    "HEADER_SUFFIXES",
    "Channel",
    "Header",
    "TapName",
    "check_size",
    "parse_tap_name",
    "read_eng",
    "read_header",
    "run_files",
    "write_run",
]

HEADER_SUFFIXES = (".hdr", ".v2u", ".hd1")
_RECORDS_PER_READ = 2048
_TAP_NAME = re.compile(r"P(\d{1,2})(\d\d)(100|000|[\d.]\d[UL])", re.IGNORECASE)


@dataclass(frozen=True)
class Channel:
    """A header's row. Only a run header (.hd1) has IDs and statistics."""

    number: str
    name: str  # the ID, or else the number
    description: str
    unit: str
    offset: float
    slope: float
    type: str = ""
    mean: float = np.nan
    max: float = np.nan
    min: float = np.nan
    std: float = np.nan
    record_of_max: int | None = None
    record_of_min: int | None = None
    errors: int | None = None


@dataclass(frozen=True)
class Header:
    """A calibration header, or a run header with its title, length and time step."""

    channels: tuple[Channel, ...]
    title: str = ""
    records: int = 0
    time_step: float = np.nan


@dataclass(frozen=True)
class TapName:
    """What a tap's channel ID says: its number, r/R, x/c and surface."""

    tap: int
    span: float
    x: float
    surface: str


def parse_tap_name(name: str) -> TapName | None:
    """Decode an ID such as P43080U (tap 4, 30 % span, 80 % chord, upper); None if it is no tap."""
    if not (match := _TAP_NAME.fullmatch(name.strip())):
        return None
    code = match[3].upper()
    surface = {"100": "te", "000": "le"}.get(code) or {"U": "upper", "L": "lower"}[code[-1]]
    return TapName(int(match[1]), int(match[2]) / 100, float(code.rstrip("UL")) / 100, surface)


def read_header(path: Path) -> Header:
    """Read a run header (.hd1) or a calibration header (.hdr, .v2u)."""
    is_run = path.suffix.lower() == ".hd1"
    # DOS programs end a text file with Ctrl-Z.
    lines = read_text(path).rstrip("\x1a \r\n").splitlines()
    rows = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    rows = [row for row in rows if row[0] > 1] if is_run else rows
    if not rows:
        raise InputError(f"{path}: the header is empty")
    try:
        sizes = re.split(r"[,\s]+", rows[0][1].strip())
        count = int(sizes[0])
        records, step = (int(sizes[1]), float(sizes[2])) if is_run else (0, np.nan)
        if count < 1 or (is_run and not (records > 0 and 0 < step < np.inf)):
            raise ValueError
    except (ValueError, IndexError):
        expected = "channels, records and time step" if is_run else "the number of channels"
        raise InputError(f"{path}, line {rows[0][0]}: expected {expected}, above zero") from None
    channels = tuple(_channel(line, is_run, f"{path}, line {number}") for number, line in rows[1:])
    if len(channels) != count:
        raise InputError(
            f"{path}: line {rows[0][0]} announces {count} channels but {len(channels)} follow; "
            "the file is cut short or was edited"
        )
    return Header(channels, lines[0].strip(' "') if is_run else "", records, step)


def _channel(line: str, is_run: bool, place: str) -> Channel:
    try:
        fields = [field.strip() for field in next(csv.reader([line], skipinitialspace=True))]
        if not is_run:
            number, description, unit, _, offset, slope = fields[:6]
            kind = fields[-1] if len(fields) > 6 else ""
            return Channel(number, number, description, unit, float(offset), float(slope), kind)
        # The number of empty fields in the middle varies, so count from both ends.
        number, name, description, unit, _, offset, slope = fields[:-8][:7]
        mean, high, low, std = map(float, fields[-8:-4])
        at_high, at_low, errors = map(int, fields[-3:])
        described = number, name, description, unit, float(offset), float(slope), fields[-4]
        return Channel(*described, mean, high, low, std, at_high, at_low, errors)
    except (ValueError, csv.Error):
        identity = 'channel,"ID"' if is_run else "channel"
        ending = ',…,mean,max,min,std,"type",record,record,errors' if is_run else ""
        raise InputError(
            f'{place}: expected {identity},"description","unit",2,offset,slope{ending}'
        ) from None


def run_files(path: Path) -> tuple[Path, Path]:
    """The .hd1 and .eng files of a run, given either one."""
    pair = []
    for suffix in (".hd1", ".eng"):
        spellings = [path.with_suffix(suffix), path.with_suffix(suffix.upper())]
        if not (found := [file for file in spellings if file.is_file()]):
            raise InputError(f"{spellings[0]} is missing; a run needs its .hd1 and .eng together")
        pair.append(found[0])
    return pair[0], pair[1]


def _record_type(channels: int) -> np.dtype:
    return np.dtype([("values", "<f4", (channels,)), ("errors", "u1")])


def check_size(path: Path, header: Header) -> None:
    """Refuse a data file that is not exactly as long as its header says."""
    width, size = _record_type(len(header.channels)).itemsize, path.stat().st_size
    if size != width * header.records:
        raise InputError(
            f"{path}: has {size} bytes, but its header describes {header.records} records of "
            f"{len(header.channels)} channels, {width * header.records} bytes; "
            "the file is cut short or belongs to another header"
        )


def read_eng(path: Path, header: Header) -> tuple[np.ndarray, np.ndarray]:
    """The values as float32, a row per channel, and each record's error byte."""
    check_size(path, header)
    values = np.empty((len(header.channels), header.records), dtype=np.float32)
    errors = np.empty(header.records, dtype=np.uint8)
    with path.open("rb") as file:
        # Transposing in pieces that fit the cache is fast and needs no second copy.
        for start in range(0, header.records, _RECORDS_PER_READ):
            piece = np.fromfile(file, _record_type(len(values)), _RECORDS_PER_READ)
            values[:, start : start + piece.size] = piece["values"].T
            errors[start : start + piece.size] = piece["errors"]
    return values, errors


def write_run(
    path: Path, title: str, time_step: float, channels: Mapping[str, np.ndarray], errors: np.ndarray
) -> None:
    """Write channels, by ID, as a .hd1 and a .eng file."""
    records = np.empty(errors.size, _record_type(len(channels)))
    records["errors"] = errors
    lines = [title, f"{len(channels)},{errors.size},{time_step!r}"]
    for number, (name, values) in enumerate(channels.items()):
        records["values"][:, number] = values
        statistics = ",".join(f"{f(values):.7g}" for f in (np.mean, np.max, np.min, np.std))
        extremes = f"{values.argmax() + 1},{values.argmin() + 1}"
        lines.append(f'{number:03},"{name}","","",2,0,1,,,{statistics},"M",{extremes},0')
    with atomic_path(path.with_suffix(".eng")) as temporary:
        records.tofile(temporary)
    write_text(path.with_suffix(".hd1"), "\n".join(lines) + "\n")
