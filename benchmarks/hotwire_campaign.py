"""A campaign's reduction against pandas merely parsing it; then its growth, memory and cache.

Records have the UWM study's shape: 10,000 samples of five columns. Fifty are distinct and the
rest are hard links to them, except in the plane that is changed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from wakeflow.hotwire import Calibration
from wakeflow.hotwire.laws import KingsLaw
from wakeflow.hotwire.synthetic import yaw_calibration
from wakeflow.hotwire.synthetic_flow import WakePoint, probe_voltages

LAWS = [KingsLaw(1.883, 0.951, 0.43), KingsLaw(1.968, 1.058, 0.42)]  # Jackson 2016, Table 5-1
PLANE = 50
PARSE = """import pandas
for name in pandas.read_csv("manifest.csv")["file"]:
    pandas.read_csv(name, sep="\\t", header=None)
"""
CAMPAIGN = """probe: x
calibration: {saved: calibration.json}
points: {manifest: manifest.csv, length_unit: 0.001, synthetic: true}
acquisition: {channels: [1, 2], rate_hz: 20000, range_v: [0, 5]}
temperature: {wire_c: 250}
"""


def write_plane(folder: Path, plane: int, rng: np.random.Generator) -> None:
    for index in range(PLANE):
        u, v = WakePoint(5.0, 0.25, 0.2, 0.05, 0.004, 0.0).sample(rng, np.zeros(10_000), 20e3)
        wires = probe_voltages(LAWS, np.hypot(u, v), np.degrees(np.arctan2(v, u)))
        path = folder / f"x{plane}_y{index}"
        path.unlink(missing_ok=True)
        np.savetxt(path, np.column_stack([wires, rng.normal(size=(10_000, 3))]), "%.6f", "\t")


def write_campaign(folder: Path, files: int) -> None:
    places = [(plane, index) for plane in range(files // PLANE) for index in range(PLANE)]
    paths = [folder / f"x{plane}_y{index}" for plane, index in places]
    for path, (_, index) in zip(paths, places, strict=True):
        if not path.exists():
            path.hardlink_to(folder / f"x0_y{index}")
    # A temperature of its own keeps each link from reusing its twin's result.
    manifest = pd.DataFrame(places, columns=["x", "y"])
    manifest["file"] = [path.name for path in paths]
    manifest["temperature_c"] = 21 + np.arange(len(paths)) * 1e-5
    manifest.to_csv(folder / "manifest.csv", index=False)


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    megabytes: float
    messages: str


def run(folder: Path, *arguments: str) -> Cost:
    """What a whole Python process costs, imports included."""
    command = [sys.executable, *arguments]
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr is not None
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(messages)
    wall = time.perf_counter() - start
    return Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024, messages.strip())


def reduce(folder: Path, *options: str, cores: int = 1) -> Cost:
    command = ["-m", "wakeflow", "hotwire", "reduce", "campaign.yaml", "--out", "profiles.csv"]
    return run(folder, *command, "--cores", str(cores), *options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="also reduce 12,000 files")
    large = parser.parse_args().large
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        points = replace(yaw_calibration(LAWS, 1.3, 22, rng), temperature_c=np.full(405, 21.0))
        Calibration(points, "biharmonic").save(folder / "calibration.json")
        (folder / "campaign.yaml").write_text(CAMPAIGN)
        write_plane(folder, 0, rng)
        write_campaign(folder, 1200)

        # The best of three, taken in turn, keeps other work on the machine out of the ratio.
        rounds = [
            (run(folder, "-c", PARSE), reduce(folder), reduce(folder, "--details", details))
            for details in ("first", "second", "small")
        ]
        parsing, plain, full = (min(costs) for costs in zip(*rounds, strict=True))
        print(f"1,200 files; pandas parses them in {parsing.cpu_s:.1f} s of CPU")
        for label, cost in (("reduced", plain), ("with spectra and cache written", full)):
            print(f"{label}: {cost.cpu_s:.1f} s, {cost.cpu_s / parsing.cpu_s:.2f} times pandas")
        cores = os.cpu_count() or 1
        print(
            f"{cores} cores: {plain.wall_s / reduce(folder, cores=cores).wall_s:.2f} times faster"
        )
        write_plane(folder, 3, rng)
        again = reduce(folder, "--details", "small")
        print(f"one plane changed: {again.cpu_s:.1f} s; {again.messages}")
        if large:
            write_campaign(folder, 12_000)
            cost = reduce(folder, "--details", "large")
            print(
                f"12,000 files: {cost.cpu_s:.0f} s, {cost.cpu_s / full.cpu_s:.1f} times as long, "
                f"in {cost.megabytes:.0f} MB"
            )


if __name__ == "__main__":
    main()
