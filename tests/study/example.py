"""A small study, and a way to write it with changes."""

import json
import shutil
from pathlib import Path

import numpy as np

FROZEN = Path(__file__).parent / "format1"
WIRE_SPEEDS = {-600: 9.0, 100: 5.0, 600: 9.5}

PLAIN = {
    "tunnel": {"width": 3, "height": 3, "upstream": 1.5, "downstream": 3},
    "inflow": {"speed": 10, "turbulence_intensity": 0.05},
    "rotors": {"plain": {"diameter": 1}},
    "turbines": [{"rotor": "plain", "hub_height": 1.5, "thrust_coefficient": 0.5}],
    "model": {"closure": "k-epsilon"},
    "mesh": {"cells_per_diameter": 6},
    "solver": {"tolerance": 0.01},
    "stations": [{"name": "2D", "x": 2, "from": -1, "to": 1, "points": 11}],
}


def write_plain(folder, **changes):
    """One uniform disk. A key changed to None is left out."""
    keys = {key: value for key, value in {**PLAIN, **changes}.items() if value is not None}
    path = folder / "study.yaml"
    path.write_text(json.dumps(keys, indent=1, ensure_ascii=False), encoding="utf-8")
    return path


def copy_frozen(folder):
    """The format-1 example, with hot-wire records made by King's law."""
    shutil.copytree(FROZEN, folder, dirs_exist_ok=True)
    noise = np.random.default_rng(1).standard_normal(2000)
    records = {f"cal/run_{speed}": speed + 0.002 * noise for speed in range(2, 14)}
    records |= {f"data/point_{y}": speed + 0.3 * noise for y, speed in WIRE_SPEEDS.items()}
    for name, speeds in records.items():
        (folder / name).parent.mkdir(exist_ok=True)
        columns = np.column_stack([np.arange(noise.size) / 1000, np.sqrt(1.4 + 0.8 * speeds**0.45)])
        np.savetxt(folder / name, columns, fmt="%.6f", header="time_s e1", comments="")
    return folder / "study.yaml"
