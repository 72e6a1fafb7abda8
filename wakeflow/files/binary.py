"""Recordings in binary files: TDMS, NumPy and MATLAB."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wakeflow.errors import InputError
from wakeflow.files.channels import Channel, Recording, from_columns, time_scale
from wakeflow.files.headings import name_key
from wakeflow.files.text import MAX_COLUMNS, MAX_RECORDING_BYTES, MEGABYTE, quoted
from wakeflow.files.units import Floats

_RATE_NAMES = (
    "fs", "fs_hz", "rate", "rate_hz", "sample_rate", "samplerate", "sampling_rate", "samplingrate",
    "sampling_frequency", "fsamp",
)  # fmt: skip


@contextmanager
def _reading(path: Path, format: str) -> Iterator[None]:
    """These libraries meet a damaged file with errors of any type."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        reason = quoted(str(error) or type(error).__name__, 120)
        raise InputError(f"{path}: this {format} file is damaged or cut off: {reason}") from None


def _finite(path: Path, name: str, values: Any) -> Floats:
    samples = np.array(values, dtype=float)
    if not (finite := np.isfinite(samples)).all():
        index = int(finite.argmin())
        raise InputError(
            f"{path}: sample {index + 1} of {quoted(name)} is {samples[index]}; mend or remove it"
        )
    return samples


class _Warnings(logging.Filter):
    """Keeps what npTDMS would print, such as that the last segment is incomplete."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def filter(self, record: logging.LogRecord) -> bool:
        self.messages.append(record.getMessage())
        return False


def read_tdms(path: Path) -> Recording:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    heard = _Warnings()
    log_manager.console_handler.addFilter(heard)
    try:
        # Given a stream, npTDMS ignores the index file beside it, which may be stale.
        with _reading(path, "TDMS"), path.open("rb") as stream:
            file = TdmsFile.read(stream)
            found = [channel for group in file.groups() for channel in group.channels()]
            columns = [
                _tdms_channel(path, channel, found) for channel in found if _has_numbers(channel)
            ]
    finally:
        log_manager.console_handler.removeFilter(heard)
    notes = [f"the TDMS reader warns: {message}" for message in dict.fromkeys(heard.messages)]
    if len(columns) < len(found):
        notes.append(f"{len(found) - len(columns)} channels hold no numbers and are left out")
    if any(time_scale(column.name, column.unit) for column in columns):
        return from_columns(path, "TDMS", columns, named=True, notes=notes)
    return Recording(path, "TDMS", tuple(columns), tuple(notes))


def _has_numbers(channel: Any) -> bool:
    return len(channel) > 0 and channel.dtype.kind in "iufb"


def _tdms_channel(path: Path, channel: Any, everything: list[Any]) -> Channel:
    is_unique = sum(other.name == channel.name for other in everything) == 1
    name = channel.name if is_unique else f"{channel.group_name}/{channel.name}"
    step = float(channel.properties.get("wf_increment", 0))
    unit = str(channel.properties.get("unit_string", "")) or None
    rate = float(f"{1 / step:.10g}") if 1e-15 < step < np.inf else None
    return Channel(name, _finite(path, name, channel[:]), unit, rate)


def read_numpy(path: Path, start: bytes) -> Recording:
    if b"|O" in start:
        raise InputError(f"{path}: holds pickled objects; save an array of numbers")
    with _reading(path, "NumPy"):
        if start.startswith(b"PK"):
            with path.open("rb") as stream, np.load(stream, allow_pickle=False) as archive:
                if sum(item.file_size for item in archive.zip.infolist()) > MAX_RECORDING_BYTES:
                    limit = MAX_RECORDING_BYTES // MEGABYTE
                    raise InputError(f"{path}: unpacks to over the limit of {limit} MB")
                return _from_variables(path, "NumPy", dict(archive))
        # Mapping checks the size against the header before any memory is claimed.
        array = np.load(path, mmap_mode="r", allow_pickle=False)
        fields = {name: array[name] for name in array.dtype.names or ()}
        return _from_variables(path, "NumPy", fields or {"": array})


def read_matlab(path: Path, start: bytes) -> Recording:
    from scipy.io import loadmat

    if start.startswith(b"MATLAB 7.3"):
        raise InputError(
            f"{path}: MATLAB's version 7.3 (HDF5) files cannot be read; "
            "in MATLAB, load it and use save(name, '-v7')"
        )
    with _reading(path, "MATLAB"):
        variables = dict(_flattened(loadmat(path, appendmat=False, simplify_cells=True)))
        return _from_variables(path, "MATLAB", variables)


def _flattened(struct: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value


def _from_variables(path: Path, format: str, variables: Mapping[str, Any]) -> Recording:
    """Vectors and matrices are channels; a single number may be the rate."""
    columns: list[Channel] = []
    notes, rate, arrays = [], None, 0
    leaves = [name.rpartition(".")[2] for name in variables]
    for (full_name, value), leaf in zip(variables.items(), leaves, strict=True):
        name = leaf if leaves.count(leaf) == 1 else full_name
        array = np.squeeze(value) if not isinstance(value, list) else np.array("")
        if array.dtype.kind not in "iufb" or array.ndim > 2 or not array.size:
            notes.append(
                f"{quoted(name)} is not a vector or matrix of real numbers and is left out"
            )
        elif array.ndim == 0:
            if name_key(leaf) in (*_RATE_NAMES, "dt") and 1e-15 < array < np.inf:
                rate = 1 / float(array) if name_key(leaf) == "dt" else float(array)
        else:
            arrays += 1
            columns += _array_columns(path, name, array, notes)
    if not columns:
        raise InputError(f"{path}: holds no vector or matrix of real numbers")
    is_one_matrix = arrays == 1 and len(columns) > 1
    lengths = {len(column.values) for column in columns}
    times = [len(column.values) for column in columns if time_scale(column.name, None)]
    if len(lengths) > 1:
        length = times[0] if times else max(lengths)
        others = ", ".join(column.name for column in columns if len(column.values) != length)
        notes.append(f"left out for not having {length} samples: {others}")
        columns = [column for column in columns if len(column.values) == length]
    if not is_one_matrix:
        columns = [replace(column, name=column.name or "1") for column in columns]
    return from_columns(path, format, columns, named=not is_one_matrix, rate_hz=rate, notes=notes)


def _array_columns(path: Path, name: str, array: Any, notes: list[str]) -> list[Channel]:
    if array.ndim == 1:
        return [Channel(name, _finite(path, name or "channel 1", array))]
    if array.shape[0] < array.shape[1]:
        notes.append(
            f"an array is wider than long, {array.shape}, so its rows are taken as channels"
        )
        array = array.T
    if array.shape[1] > MAX_COLUMNS:
        raise InputError(f"{path}: {array.shape[1]} channels are over the limit of {MAX_COLUMNS}")
    names = [f"{name or 'column'}_{number + 1}" for number in range(array.shape[1])]
    return [Channel(n, _finite(path, n, column)) for n, column in zip(names, array.T, strict=True)]
