"""The empty tunnel: uniformity, turbulence, speed against fan setting, and a study's inflow."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from wakeflow.errors import InputError
from wakeflow.files import write_csv, write_text
from wakeflow.signals.calibration import LinearFit, fit_linear

# Equating ε = u'³/L to 0.09^0.75 k^1.5/ℓ with k = 1.5 u'² gives ℓ = 0.302 L.
_MIXING_OVER_INTEGRAL_LENGTH = 0.09**0.75 * 1.5**1.5


@dataclass(frozen=True)
class Survey:
    """`settings` has a row per fan setting; the rest describes the chosen one.

    `inflow` holds a study's `speed`, `turbulence_intensity` and, if the records have a
    sampling rate, `length_scale`. `profile` has the mean speed `u` at each height `z_m`.
    """

    FILES: ClassVar = ("inflow.yaml", "inflow_profile.csv", "settings.csv")

    settings: pd.DataFrame
    points: pd.DataFrame
    inflow: dict[str, float]
    profile: pd.DataFrame
    fan_fit: LinearFit | None
    left_out: int
    synthetic: bool

    def write(self, folder: Path) -> None:
        """Write `inflow.yaml`, a block to copy into a study, and the tables behind it."""
        lines = ["# From synthetic records."] if self.synthetic else []
        lines += ["inflow:", *(f"  {key}: {value:.5g}" for key, value in self.inflow.items())]
        if len(self.profile) > 1:
            write_csv(folder / "inflow_profile.csv", self.profile.assign(synthetic=self.synthetic))
            lines.append("  profile: inflow_profile.csv")
        write_csv(folder / "settings.csv", self.settings.assign(synthetic=self.synthetic))
        write_text(folder / "inflow.yaml", "\n".join(lines) + "\n")


def survey_tunnel(
    profiles: pd.DataFrame, *, fan: float | None = None, hub_height: float | None = None
) -> Survey:
    """Summarise a reduced empty-tunnel campaign, without its flagged points.

    The inflow is that of the setting `fan`, by default the one with the most points. Its speed
    is the profile's at `hub_height` if that is given, and otherwise the mean.
    """
    sound = profiles[profiles["flag"] == ""].reindex(
        columns=profiles.columns.union(["fan", "integral_length_m"], sort=False)
    )
    if sound.empty:
        raise InputError("every point of the survey is flagged; reduce the campaign to see why")
    groups = [points for _, points in sound.groupby("fan", dropna=False)]
    settings = pd.DataFrame([_describe(points) for points in groups])
    wanted = settings["points"] if fan is None else settings["fan"] == fan
    if not wanted.any():
        known = ", ".join(f"{value:g}" for value in settings["fan"].dropna()) or "none"
        raise InputError(f"no point was taken at fan setting {fan:g}; the survey has: {known}")
    chosen = int(np.argmax(wanted))
    points, row = groups[chosen], settings.iloc[chosen]
    profile = pd.DataFrame(points.groupby("z_m")["u"].mean()).reset_index()
    speed = row["speed"]
    if hub_height is not None:
        if not profile["z_m"].min() <= hub_height <= profile["z_m"].max():
            raise InputError(f"the survey has no points both above and below z = {hub_height:g} m")
        speed = np.interp(hub_height, profile["z_m"], profile["u"])
    inflow = {
        "speed": float(speed),
        "turbulence_intensity": float(row["turbulence_intensity"] * row["speed"] / speed),
    }
    if np.isfinite(row["length_scale"]):
        inflow["length_scale"] = float(row["length_scale"])
    fit = fit_linear(settings["fan"], settings["speed"]) if len(settings) > 1 else None
    left_out, synthetic = len(profiles) - len(sound), bool(profiles["synthetic"].any())
    return Survey(settings, points, inflow, profile, fit, left_out, synthetic)


def _describe(points: pd.DataFrame) -> dict[str, float]:
    speed = points["u"].mean()
    variance = (2 / 3 * points["k"]).fillna(points["uu"]).mean()
    lengths = points["integral_length_m"].dropna()
    length = lengths.median() if len(lengths) else np.nan
    return {
        "fan": points["fan"].iloc[0],
        "points": len(points),
        "speed": speed,
        "non_uniformity": points["u"].std() / speed,
        "largest_deviation": (points["u"] / speed - 1).abs().max(),
        "turbulence_intensity": np.sqrt(variance) / speed,
        "integral_length_m": length,
        "length_scale": _MIXING_OVER_INTEGRAL_LENGTH * length,
    }
