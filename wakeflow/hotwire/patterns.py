"""Find the files whose names fit a pattern such as `data/point_{y}`, and those that nearly do."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path

from wakeflow.errors import InputError

_PLACEHOLDER = re.compile(r"\{([^{}:]*)(?::[^{}]*)?\}|\*")
_NUMBER = r"[+-]?(?:[0-9]+(?:[.,p][0-9]+)?|\.[0-9]+)"
_EXTENSION = r"(?i:\.(?:txt|csv|tsv|dat|asc|lvm|tdms))?"
_TEXT_FIELDS = ("station",)
_SIMILAR = 0.75


@dataclass(frozen=True)
class Matches:
    """Each matching file with the values in its name, and the names that nearly match."""

    files: dict[Path, dict[str, float | str]]
    near_misses: list[Path]


def find_files(base: Path, pattern: str, fields: tuple[str, ...]) -> Matches:
    """Match `pattern` below `base`. Numbers may be signed or padded; the extension is optional."""
    for name in _PLACEHOLDER.finditer(pattern):
        if name[0] != "*" and name[1] not in fields:
            known = ", ".join(f"{{{field}}}" for field in fields)
            raise InputError(f"{name[0]} in {pattern!r} is unknown; use {known}")
    parts = Path(pattern.replace("\\", "/")).parts
    found: dict[Path, dict[str, float | str]] = {base: {}}
    near_misses: list[Path] = []
    for depth, part in enumerate(parts, start=1):
        is_file = depth == len(parts)
        if not is_file and not _PLACEHOLDER.search(part):
            found = {path / part: values for path, values in found.items()}
            continue
        strict, deeper = _compile(part, is_file), {}
        for folder, values in found.items():
            for entry in _entries(folder, is_file):
                match = strict.fullmatch(entry.name)
                named = {key: _value(key, text) for key, text in _groups(match)}
                if match and all(values.get(key, value) == value for key, value in named.items()):
                    deeper[entry] = values | named
                elif _resembles(entry.name, part):
                    near_misses.append(entry)
        found = deeper
    if not parts or not found:
        hint = f"nearest: {listing(near_misses)}" if near_misses else "check the folder and names"
        raise InputError(f"no file in {base.resolve()} matches {pattern!r}; {hint}")
    return Matches(found, near_misses)


def listing(paths: list[Path], most: int = 5) -> str:
    more = f" and {len(paths) - most} more" if len(paths) > most else ""
    return ", ".join(path.name for path in paths[:most]) + more


def _entries(folder: Path, files: bool) -> list[Path]:
    if not folder.is_dir():
        return []
    return sorted(
        entry
        for entry in folder.iterdir()
        if entry.is_dir() != files
        and not entry.name.startswith(".")
        and entry.suffix.lower() != ".tdms_index"
    )


def _compile(part: str, is_file: bool) -> re.Pattern[str]:
    expression, end, seen = "", 0, set()
    for placeholder in _PLACEHOLDER.finditer(part):
        expression += re.escape(part[end : placeholder.start()])
        name, end = placeholder[1], placeholder.end()
        if name is None:
            expression += ".*?"
        elif name in seen:
            expression += f"(?P={name})"
        else:
            expression += f"(?P<{name}>{'.+?' if name in _TEXT_FIELDS else _NUMBER})"
            seen.add(name)
    return re.compile(expression + re.escape(part[end:]) + (_EXTENSION if is_file else ""))


def _groups(match: re.Match[str] | None) -> list[tuple[str, str]]:
    return list(match.groupdict().items()) if match else []


def _value(field: str, text: str) -> float | str:
    return text if field in _TEXT_FIELDS else float(re.sub("[,p]", ".", text)) + 0.0


def _resembles(name: str, part: str) -> bool:
    """Whether a name has the pattern's fixed text in order, or something like it and a number."""
    fixed = [text.lower() for text in _PLACEHOLDER.split(part)[::2]]
    if re.match(".*".join(map(re.escape, fixed)), name.lower()):
        return True
    skeleton = re.sub(_NUMBER, "#", re.sub(f"{_EXTENSION}$", "", name.lower(), count=1))
    wanted = re.sub(f"{_EXTENSION}$", "", "#".join(fixed), count=1)
    return difflib.SequenceMatcher(None, skeleton, wanted).ratio() >= _SIMILAR
