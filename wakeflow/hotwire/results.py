"""A reduced campaign, and its tables."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from wakeflow.files import atomic_path, write_csv, write_json
from wakeflow.hotwire.campaign import Campaign
from wakeflow.hotwire.point import PointResult, k_assumption
from wakeflow.hotwire.probe import Probe
from wakeflow.hotwire.traverse import Point

_LEADING = ("source", "station", "x_m", "y_m", "z_m")
_QUANTITIES = ("u", "v", "w", "uu", "vv", "ww", "uv", "uw", "vw", "k")


@dataclass(frozen=True)
class Reduction:
    """`problems` are points that are missing or unsound; `notes` are lesser doubts.

    `reused` counts the records whose results came from the cache.
    """

    FILES: ClassVar = (
        "profiles.csv",
        "spectra.csv",
        "phase.csv",
        "calibration.json",
        "reduction.json",
    )

    campaign: Campaign
    source: Path
    probe: Probe
    points: dict[Point, PointResult]
    problems: list[str]
    notes: list[str]
    reused: int

    @property
    def synthetic(self) -> bool:
        stated = self.campaign.points is not None and self.campaign.points.synthetic
        return stated or self.probe.calibration.points.synthetic

    @cached_property
    def profiles(self) -> pd.DataFrame:
        """The profile table, with a row per record and the further statistics after it."""
        table = pd.DataFrame([result.values for result in self.points.values()])
        table[["x_m", "y_m", "z_m"]] = [point.position for point in self.points]
        table = table.assign(
            source="measured",
            station=[point.station for point in self.points],
            flag=["; ".join(result.flags) for result in self.points.values()],
            synthetic=self.synthetic,
            k_assumption=k_assumption(self.campaign),
            point=np.arange(1, len(table) + 1),
            file=[os.path.relpath(point.path, self.source.parent) for point in self.points],
        )
        if np.isfinite(fans := [point.fan for point in self.points]).any():
            table["fan"] = fans
        widths = [f"{name}_uncertainty" for name in _QUANTITIES if name in table]
        first = [*_LEADING, *_QUANTITIES, *widths, "flag", "synthetic"]
        return table.reindex(columns=first + [name for name in table if name not in first])

    def write(self, folder: Path) -> None:
        """Write every table into `folder`; spectra and phase averages are keyed by `point`."""
        write_csv(folder / "profiles.csv", self.profiles)
        results = list(self.points.values())
        self._write_columns(folder / "spectra.csv", [result.spectrum for result in results])
        self._write_columns(folder / "phase.csv", [result.phase for result in results])
        self.probe.calibration.save(folder / "calibration.json")
        summary = {
            "format": 1,
            "synthetic": self.synthetic,
            "probe": self.campaign.probe,
            "free_stream_speed": self.campaign.analysis.free_stream_speed,
            "misalignment_deg": self.probe.misalignment_deg,
            "drift": self.probe.drift,
            "calibrator_uncertainty": self.campaign.uncertainty.calibrator,
            "conversion_uncertainty": self.probe.conversion,
            "yaw_uncertainty_deg": self.probe.yaw_deg,
            "reused": self.reused,
            "problems": self.problems,
            "notes": self.notes,
        }
        write_json(folder / "reduction.json", summary)

    def _write_columns(self, path: Path, parts: list[dict[str, np.ndarray]]) -> None:
        """Stream the rows: a large campaign has millions of them, and all are numbers."""
        names = next((list(part) for part in parts if part), [])
        with atomic_path(path) as temporary, temporary.open("w", newline="") as stream:
            stream.write(",".join(["point", *names, "synthetic"]) + "\n")
            for number, part in enumerate(parts, start=1):
                if part:
                    block = np.column_stack(list(part.values()))
                    row = f"{number}{',%.6g' * len(names)},{self.synthetic}\n"
                    text = row * len(block) % tuple(block.ravel().tolist())
                    stream.write(text.replace("nan", ""))
