"""Write result files so that a reader never meets half of one, and read our own tables back."""

import hashlib
import json
import math
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wakeflow.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts with one of these. Text that already starts with
# apostrophes before one gets another, so that removing one always restores it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+\.?[0-9]*(?:[eE][+-]?[0-9]+)?")


@contextmanager
def atomic_path(path: Path | str) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block succeeds."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; name a file to write")
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".partial-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path | str, text: str) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path | str, data: Any) -> None:
    """Write strict JSON: arrays become lists, paths text, and NaN and infinity null."""
    write_text(path, json_text(data) + "\n")


def json_text(data: Any) -> str:
    return json.dumps(_plain(data), indent=2)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path | bytes | set) else value


def write_csv(path: Path | str, frame: "pd.DataFrame") -> None:
    """Write a table without its index. Text that a spreadsheet would run gets an apostrophe."""
    safe = _map_text(frame, _escape)
    text = safe.to_csv(index=False, lineterminator="\n")
    # A carriage return in a cell is quoted only where it is part of the line end.
    write_text(path, safe.to_csv(index=False, lineterminator="\r\n") if "\r" in text else text)


def read_csv(path: Path | str, text: Iterable[str] = ()) -> "pd.DataFrame":
    """Read a table that `write_csv` wrote. Columns in `text` stay text, with "" where empty."""
    import pandas as pd

    # From 3.1 on pandas reads floats exactly by default, and warns about the option.
    is_exact = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    precision: dict[str, Any] = {} if is_exact else {"float_precision": "round_trip"}
    try:
        frame = pd.read_csv(
            path,
            converters={_escape(name): str for name in text},
            keep_default_na=False,
            na_values=dict.fromkeys(
                set(pd.read_csv(path, nrows=0).columns) - set(map(_escape, text)), ("",)
            ),
            low_memory=False,
            **precision,
        )
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (pd.errors.ParserError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: not a table as wakeflow writes them: {error}") from None
    return _map_text(frame, _unescape)


def _map_text(frame: "pd.DataFrame", change: Any) -> "pd.DataFrame":
    frame = frame.rename(columns=change)
    for index, dtype in enumerate(frame.dtypes):
        if dtype.kind in "OSUT":
            frame.isetitem(index, frame.iloc[:, index].map(change).array)
    return frame


def _escape(cell: Any) -> Any:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _unescape(cell: Any) -> Any:
    escaped = isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell)
    return cell[1:] if escaped else cell


def checksum(path: Path | str) -> str:
    """The SHA-256 of a file, in hexadecimal."""
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
