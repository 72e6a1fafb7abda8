"""A rotor whose answers can be worked by hand: diamond sections with a fixed Cp."""

import json

import numpy as np
import pandas as pd

from wakeflow.pressure import load_campaign, reduce_record

RADIUS, CHORD, TWIST, PITCH, RPM, DENSITY, WIND, RATE = 5.0, 0.5, 17.0, 3.0, 60.0, 1.0, 10.0, 100.0
SPANS = (0.3, 0.6, 0.9)
# name: x, y, surface, Cp. These give Cn = 0.6, Ct = -0.1, Cm = -0.15.
DIAMOND = {
    "T": (1, 0, "te", 0.0),
    "U": (0.5, 0.1, "upper", -1.0),
    "N": (0, 0, "le", 1.0),
    "L": (0.5, -0.1, "lower", 0.2),
}


def spin(span, rpm=RPM):
    return 0.5 * DENSITY * (span * RADIUS * rpm * np.pi / 30) ** 2


def true_q(span, rpm=RPM):
    return 0.5 * DENSITY * WIND**2 + spin(span, rpm)


class Rig:
    """Change `record`, `taps` or `settings`, then call `reduce`. Cycle n starts at 100 n - 50."""

    def __init__(self, folder, rpm=RPM):
        self.folder = folder
        time = np.arange(700) / RATE
        channels = {"time": time, "azimuth": (181.8 + 6 * rpm * time) % 360, "wind": WIND}
        taps = []
        for span in SPANS:
            for name, (x, y, surface, cp) in DIAMOND.items():
                taps.append((f"{name}{span * 100:.0f}", span, x, y, surface))
                channels[taps[-1][0]] = cp * true_q(span, rpm) - spin(span, rpm)
        self.record = pd.DataFrame(channels)
        self.taps = pd.DataFrame(taps, columns=["channel", "r_R", "x_c", "y_c", "surface"])
        conditions = {"azimuth": "azimuth", "wind_speed": "wind", "speed_lag": 10}
        self.settings = {
            "format": 1,
            "blade": {"radius": RADIUS, "blades": 3, "table": "blade.csv"},
            "taps": "taps.csv",
            "record": {"file": "record.csv"},
            "conditions": {**conditions, "pitch": PITCH, "density": DENSITY},
        }

    def write(self, **settings):
        blade = pd.DataFrame({"r_m": [1.0, RADIUS], "chord_m": CHORD, "twist_deg": TWIST})
        for name, table in (("blade", blade), ("taps", self.taps), ("record", self.record)):
            table.to_csv(self.folder / f"{name}.csv", index=False)
        path = self.folder / "campaign.yaml"
        path.write_text(json.dumps(self.settings | settings))
        return path

    def reduce(self, **settings):
        return reduce_record(load_campaign(self.write(**settings)))
