"""Measured profiles from tables, in our columns or through a column map."""

from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field, model_validator

from wakeflow.errors import InputError
from wakeflow.files import InputPath, StrictModel, Table, convert, read_table
from wakeflow.wake.assign import place_on_station
from wakeflow.wake.profiles import (
    COORDINATES,
    MEASURED,
    PROFILE_COLUMNS,
    QUANTITIES,
    VELOCITIES,
    marked,
    scale,
)
from wakeflow.wake.stations import Station

Quantity = Literal["u", "v", "w", "uu", "vv", "ww", "uv", "uw", "vw", "k"]
ColumnKey = Literal[
    "position", "x_m", "y_m", "z_m",
    "u", "v", "w", "uu", "vv", "ww", "uv", "uw", "vw", "k",
    "deficit", "u_rms", "v_rms", "w_rms",
    "u_uncertainty", "v_uncertainty", "w_uncertainty", "k_uncertainty",
    "uu_uncertainty", "vv_uncertainty", "ww_uncertainty",
    "uv_uncertainty", "uw_uncertainty", "vw_uncertainty",
]  # fmt: skip

_PLACES = ("position", *COORDINATES)
_DERIVED = {"deficit": "u", "u_rms": "uu", "v_rms": "vv", "w_rms": "ww"}
_UNCERTAINTIES = tuple(f"{quantity}_uncertainty" for quantity in QUANTITIES)


class Column(StrictModel):
    """Where a file holds one quantity, and how to turn it into ours. A bare name will do."""

    column: Annotated[int, Field(ge=1)] | str = Field(
        description="The column's heading, or its number from 1."
    )
    unit: str | None = Field(
        default=None, description="Its unit, such as `mm`. Default: as the file says, else SI."
    )
    normalised: bool = Field(
        default=False, description="The values are over U∞, or over U∞² for a stress."
    )
    scale: float = Field(
        default=1.0, description="A factor: the radius for y/R, negative to reverse an axis."
    )
    offset: float = Field(
        default=0.0, description="Added last, in SI units: the hub height for z from the hub."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str | int) else value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scale == 0:
            raise ValueError("`scale` is 0, which would wipe out the column")
        if self.normalised and self.unit is not None:
            raise ValueError("a normalised column has no unit; remove `unit` or `normalised`")
        return self


class ProfileFile(StrictModel):
    """A measured profile in a table."""

    station: str = Field(description="Name of the station on which it was measured.")
    file: InputPath = Field(description="The table, or `dataset:NAME`.")
    columns: dict[ColumnKey, Column] = Field(
        default={},
        description="Our column names mapped to the file's. Default: the file uses ours. "
        "`deficit` is 1 − U/U∞, and `u_rms` a standard deviation.",
    )
    range: tuple[float, float] | None = Field(
        default=None, description="Keep only positions between these two (m, or degrees on an arc)."
    )
    uncertainty: dict[Quantity, Annotated[float, Field(ge=0, lt=1)]] = Field(
        default={},
        description="95 % uncertainty by quantity, over U∞ or U∞², for points without their own.",
    )
    credit: str | None = Field(default=None, description="Who measured it; shown in the report.")
    synthetic: bool = Field(
        default=False, description="The data are made up: they are labelled so, and rank nothing."
    )

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        for key, column in self.columns.items():
            if key in _PLACES and column.normalised:
                raise ValueError(
                    f"columns.{key}: a position cannot be `normalised`; "
                    "give the length that it was divided by as `scale`"
                )
            if _DERIVED.get(key) in self.columns:
                raise ValueError(f"columns: `{key}` and `{_DERIVED[key]}` say the same; keep one")
        return self


def read_measured(spec: ProfileFile, station: Station, speed: float) -> pd.DataFrame:
    """The file as rows of the profile table, in SI units; `speed` is U∞ for normalised columns.

    Every row is kept, repeated positions too. `station` must be resolved.
    """
    table = read_table(spec.file)
    places = _read_columns(table, spec, _PLACES, station, speed)
    values = _read_columns(table, spec, (*QUANTITIES, *_DERIVED), station, speed)
    for key, quantity in _DERIVED.items():
        if key in values:
            derived = values.pop(key)
            values[quantity] = speed * (1 - derived) if key == "deficit" else derived**2
    if not values:
        raise InputError(
            f"{spec.file}: none of the columns {', '.join(QUANTITIES)} is among "
            f"{', '.join(table.names)}; map them, as in `columns: {{u: NAME}}`"
        )
    frame = pd.DataFrame(places | values | _uncertainties(table, spec, values, station, speed))
    frame["flag"] = table.text("flag") if table.has("flag") else ""
    frame["synthetic"] = table.text("synthetic") if table.has("synthetic") else ""
    frame["synthetic"] = marked(frame, "synthetic") | spec.synthetic
    if any(column.normalised or key == "deficit" for key, column in spec.columns.items()):
        frame["u_reference"] = speed
    frame.index = pd.Index(table.lines)
    frame = frame[_rows_of_station(table, spec)].dropna(subset=list(values), how="all")
    frame = place_on_station(frame, station, lambda line: f"{spec.file}, line {line}")
    if spec.range is not None:
        frame = frame[frame["position"].between(min(spec.range), max(spec.range))]
    if frame.empty:
        within = f" within `range` {list(spec.range)}" if spec.range else ""
        raise InputError(f"{spec.file}: no row holds a value{within} for station {station.name!r}")
    extra = [name for name in frame if name not in PROFILE_COLUMNS]
    frame = frame.assign(source=MEASURED).reset_index(drop=True)
    return frame.reindex(columns=[*PROFILE_COLUMNS, *extra])


def _read_columns(
    table: Table, spec: ProfileFile, keys: tuple[str, ...], station: Station, speed: float
) -> dict[str, NDArray[np.float64]]:
    """The mapped ones of these columns or, if none is mapped, those that carry our names."""
    mapped: dict[str, Column] = {k: column for k, column in spec.columns.items() if k in keys}
    if mapped:
        return {k: _read_mapped(table, k, column, station, speed) for k, column in mapped.items()}
    return {
        key: table.column(*names, unit=_unit(key, station), allow_empty=True)
        for key in keys
        if key not in _DERIVED and table.has(*(names := (key, key.removesuffix("_m"))))
    }


def _read_mapped(
    table: Table, key: str, column: Column, station: Station, speed: float
) -> NDArray[np.float64]:
    name = column.column - 1 if isinstance(column.column, int) else column.column
    unit = _unit(key, station)
    # A length given with a scale is a ratio such as y/R, whatever unit its heading suggests.
    is_ratio = key in _PLACES and abs(column.scale) != 1
    as_written = column.normalised or column.unit is not None or is_ratio
    values = table.column(name, unit=None if as_written else unit, allow_empty=True)
    if column.unit is not None:
        try:
            values = convert(values, column.unit, unit or "-")
        except ValueError as error:
            raise InputError(f"{table.path}: columns.{key}.unit: {error}") from None
    if column.normalised and key != "deficit":
        values = values * scale(key.partition("_")[0], speed)
    return values * column.scale + column.offset


def _unit(key: str, station: Station) -> str | None:
    if key in _PLACES:
        return "deg" if key == "position" and station.along == "arc" else "m"
    if key == "deficit":
        return None
    return "m/s" if key.partition("_")[0] in VELOCITIES else "m2/s2"


def _uncertainties(
    table: Table,
    spec: ProfileFile,
    values: dict[str, NDArray[np.float64]],
    station: Station,
    speed: float,
) -> dict[str, NDArray[np.float64]]:
    given = _read_columns(table, spec, _UNCERTAINTIES, station, speed)
    found = {key: np.abs(v) for key, v in given.items() if key.partition("_")[0] in values}
    for quantity, fraction in spec.uncertainty.items():
        if quantity not in values:
            raise InputError(
                f"{spec.file}: `uncertainty` names {quantity}, but only {', '.join(values)} "
                "is read from this file; remove it, or map its column"
            )
        own = found.get(f"{quantity}_uncertainty", np.full(len(table), np.nan))
        stated = fraction * scale(quantity, speed)
        found[f"{quantity}_uncertainty"] = np.where(np.isfinite(own), own, stated)
    return found


def _rows_of_station(table: Table, spec: ProfileFile) -> NDArray[np.bool_]:
    """In a table of several stations or sources, such as our own, the rows that are meant."""
    keep = np.ones(len(table), dtype=bool)
    for column, wanted in (("station", spec.station), ("source", MEASURED)):
        if not table.has(column):
            continue
        names = np.array(table.text(column))
        present = sorted(set(names[keep].tolist()))
        if wanted in present:
            keep &= names == wanted
        elif len(present) > 1:
            raise InputError(
                f"{spec.file}: column `{column}` holds {', '.join(present[:8])}, but not "
                f"{wanted!r}; keep the rows of one {column}, or name them {wanted!r}"
            )
    return keep
