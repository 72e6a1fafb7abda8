"""Find a column by name, whatever its letter case, punctuation and unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from wakeflow.errors import InputError
from wakeflow.files.text import quoted
from wakeflow.files.units import Floats, convert, find_unit, split_heading


def name_key(name: str) -> str:
    """Lower case with `_` for punctuation. Signs and primes stay: they tell u from u' and -u."""
    return re.sub(
        r"(?:(?<=\w)-(?=[^\W\d])|[^\w'+%°*^-]|_)+", "_", name.strip().lower()[:200]
    ).strip("_")


def _unit_suffixes(key: str) -> Iterator[tuple[str, str]]:
    """Each way to read `key` as a name and a unit, the longest unit first: u_m_s is u in m/s."""
    parts = key.split("_")
    for cut in range(max(1, len(parts) - 3), len(parts)):
        suffix = "_".join(parts[cut:])
        if not suffix.isdigit() and find_unit(suffix):
            yield "_".join(parts[:cut]), suffix


def _suffix_fits(stem: str, suffix: str, wanted: str | None) -> bool:
    """Unless a unit is asked for, x_c, p_s and zeta_min are names in their own right."""
    if wanted:
        return _same_dimension(suffix, wanted)
    return suffix not in ("c", "h", "k", "n", "s", "w", "in", "min") or stem in ("t", "time")


def _same_dimension(first: str, second: str) -> bool:
    one, other = find_unit(first), find_unit(second)
    return one is not None and other is not None and one.dimension == other.dimension


@dataclass(frozen=True)
class Match:
    """A column, the unit it is in and the unit it is wanted in; None where nobody says."""

    index: int
    unit: str | None
    wanted: str | None


@dataclass(frozen=True)
class Headings:
    """Column names as written, with the units that a units row or the file's metadata give."""

    path: Path
    names: Sequence[str]
    units: Sequence[str | None]

    def find(self, names: Sequence[str | int], unit: str | None = None) -> Match | None:
        """The column for the first of `names` that is present; a number is an index from 0."""
        for name in names:
            if isinstance(name, int):
                if -len(self.names) <= name < len(self.names):
                    return self._match(name, unit)
            elif matches := self._candidates(name, unit):
                if len(matches) > 1:
                    found = " and ".join(quoted(self.names[match.index]) for match in matches[:3])
                    raise InputError(
                        f"{self.path}: the columns {found} could each be {quoted(name)}; "
                        "rename or remove the duplicate"
                    )
                return matches[0]
        return None

    def require(self, names: Sequence[str | int], unit: str | None = None) -> Match:
        if match := self.find(names, unit):
            return match
        wanted = " or ".join(str(n + 1) if isinstance(n, int) else quoted(n) for n in names)
        present = ", ".join(name[:60] for name in self.names[:40])
        raise InputError(f"{self.path}: no column {wanted}; the columns are {present}")

    def converted(self, values: Floats, match: Match) -> Floats:
        if match.unit is None or match.wanted is None:
            return values
        try:
            return convert(values, match.unit, match.wanted)
        except ValueError as error:
            column = quoted(self.names[match.index])
            raise InputError(f"{self.path}: column {column}: {error}") from None

    def _match(self, index: int, wanted: str | None) -> Match:
        heading = self.names[index]
        bare, bracketed = split_heading(heading)
        suffixes = [] if "/" in bare[-2:] else _unit_suffixes(name_key(bare))  # x/c is a ratio
        suffix = next((unit for stem, unit in suffixes if _suffix_fits(stem, unit, wanted)), None)
        stated = [unit for unit in (self.units[index], bracketed, suffix) if unit]
        stated = [unit for unit in stated if unit != "-"] or stated
        known = {found for unit in stated if (found := find_unit(unit))}
        if wanted and len(known) > 1:
            units = " and ".join(stated)
            raise InputError(f"{self.path}: column {quoted(heading)} has two units, {units}")
        return Match(index, stated[0] if stated else None, wanted)

    def _candidates(self, name: str, unit: str | None) -> list[Match]:
        key = name_key(name)
        stem, wanted = key, unit
        for shorter, suffix in [] if "/" in name else _unit_suffixes(key):
            if _suffix_fits(shorter, suffix, unit):
                stem, wanted = shorter, unit or suffix
                break
        bare = [split_heading(heading)[0] for heading in self.names]

        def has_unit_suffix(heading: str) -> bool:
            return "/" not in heading[-2:] and any(
                shorter == stem and _suffix_fits(shorter, suffix, wanted)
                for shorter, suffix in list(_unit_suffixes(name_key(heading)))[:1]
            )

        def squeezed(text: str) -> str:
            return name_key(text).replace("_", "")

        # From the closest spelling to the loosest, so that U and u can be told apart.
        for hits in (
            [heading == name for heading in self.names],
            [heading == name for heading in bare],
            [name_key(heading) == key for heading in self.names],
            [name_key(heading) in (key, stem) or has_unit_suffix(heading) for heading in bare],
            [squeezed(heading) == squeezed(stem) and "/" not in heading for heading in bare],
        ):
            if any(hits):
                return [self._match(index, wanted) for index, hit in enumerate(hits) if hit]
        return []
