"""A recording's channels, as the campaign assigns them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wakeflow.errors import InputError
from wakeflow.files import Recording, read_recording
from wakeflow.hotwire.campaign import Campaign, Channel

_RATE_TOLERANCE = 0.01
_PILE_UP, _FEWEST_CLIPPED = 5, 10


@dataclass(frozen=True)
class Record:
    """Bridge voltages shaped (samples, wires), and what was recorded with them."""

    voltage: np.ndarray
    rate_hz: float | None = None
    clipped_share: float = 0.0
    temperature_c: float | None = None
    pulses: np.ndarray | None = None
    notes: tuple[str, ...] = ()


def read_record(path: Path, campaign: Campaign, *, with_pulses: bool = True) -> Record:
    recording, settings = read_recording(path), campaign.acquisition
    wires = settings.channels or range(1, campaign.wires + 1)
    notes = list(recording.notes)
    signals = [_volts(recording, wire, notes) for wire in wires]
    if campaign.rotor_signal is not None and with_pulses:
        signals.append(_channel(recording, campaign.rotor_signal.channel, None))
    if len(lengths := {len(signal) for signal in signals}) > 1:
        raise InputError(f"{path}: its channels hold {sorted(lengths)} samples; it is cut off")
    raw = np.array(signals[: campaign.wires])
    pulses = signals[-1] if len(signals) > campaign.wires else None
    rate = recording.rate_hz or settings.rate_hz
    if rate and settings.rate_hz and abs(rate / settings.rate_hz - 1) > _RATE_TOLERANCE:
        raise InputError(
            f"{path}: it was sampled at {rate:g} Hz, but acquisition.rate_hz is "
            f"{settings.rate_hz:g}; correct or remove that key"
        )
    clipped = np.any([_piled_up(wire) for wire in raw], axis=0)
    if settings.range_v is not None:
        low, high = settings.range_v
        margin = 1.5 * (high - low) / 2**settings.bits
        clipped |= ((raw <= low + margin) | (raw >= high - margin)).any(axis=0)
    temperature = None
    if campaign.temperature is not None and campaign.temperature.channel is not None:
        temperature = float(_channel(recording, campaign.temperature.channel, "degC").mean())
    if settings.channels is None and len(recording.names) > campaign.wires:
        notes.append(
            f"of {len(recording.names)} channels, the wire voltage was taken from "
            f"{' and '.join(recording.names[: len(raw)])}; acquisition.channels chooses others"
        )
    if rate is None:
        notes.append("no sampling rate, so no spectra or scales; give acquisition.rate_hz")
    bridge = raw.T / settings.gain + settings.offset_v
    return Record(bridge, rate, float(clipped.mean()), temperature, pulses, tuple(notes))


def _volts(recording: Recording, channel: Channel, notes: list[str]) -> np.ndarray:
    """A label that is no voltage is harmless if the calibration was recorded in the same way."""
    try:
        return _channel(recording, channel, "V")
    except InputError:
        values = _channel(recording, channel, None)
    notes.append(f"the unit of channel {channel} is no voltage; its numbers are taken as volts")
    return values


def _channel(recording: Recording, channel: Channel, unit: str | None) -> np.ndarray:
    if isinstance(channel, int) and not 1 <= channel <= len(recording.names):
        raise InputError(
            f"{recording.path}: channel {channel} is needed, but it has {len(recording.names)}; "
            "check `probe` and the channels, which count from 1"
        )
    return recording.channel(channel - 1 if isinstance(channel, int) else channel, unit=unit)


def _piled_up(wire: np.ndarray) -> np.ndarray:
    """Samples at an extreme that is far more common than the level next to it: saturation."""
    clipped = np.zeros(len(wire), dtype=bool)
    for values in (wire, -wire):
        at_limit = values == values.max()
        count = np.count_nonzero(at_limit)
        if _FEWEST_CLIPPED <= count < len(wire):
            rest = values[~at_limit]
            neighbours = np.count_nonzero(rest == rest.max())
            # A quiet signal on two or three levels of the converter has its peak at an extreme.
            if count > _PILE_UP * neighbours and len(np.unique(rest)) > 3:
                clipped |= at_limit
    return clipped
