"""How often the 95 % intervals hold the truth, from volts onward, for several record lengths.

Each trial is a new record of one synthetic wake point, through the model probe with noise and
the biharmonic calibration. With the instrument's errors, the trial's flow is also scaled and
turned by amounts drawn from the default budget.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from wakeflow.hotwire import Calibration, Campaign
from wakeflow.hotwire.laws import KingsLaw
from wakeflow.hotwire.point import reduce_record
from wakeflow.hotwire.probe import Probe
from wakeflow.hotwire.records import Record
from wakeflow.hotwire.synthetic import yaw_calibration
from wakeflow.hotwire.synthetic_flow import WakePoint, probe_voltages

LAWS = [KingsLaw(1.883, 0.951, 0.43), KingsLaw(1.968, 1.058, 0.42)]  # Jackson 2016, Table 5-1
FLOW = WakePoint(5.0, 0.2, 0.14, 0.07, integral_time_s=0.005, tone=0.2)
RATE_HZ, TONE_HZ, TRIALS = 4000, 82, 2000


def coverage(probe: Probe, samples: int, calibrator: float, rng: np.random.Generator) -> pd.Series:
    campaign = Campaign.model_validate(
        {
            "probe": "x",
            "calibration": {"recordings": "unused"},
            "points": {"recordings": "unused"},
            "uncertainty": {"calibrator": calibrator},
        }
    )
    truth = FLOW.truth("v")
    truth["k"] = truth["uu"] / 2 + truth["vv"]
    hits = []
    for _ in range(TRIALS):
        phase = 2 * np.pi * (rng.random() + TONE_HZ * np.arange(samples) / RATE_HZ)
        u, v = FLOW.sample(rng, phase, RATE_HZ)
        speed = np.hypot(u, v) * rng.normal(1, np.hypot(calibrator, probe.conversion))
        yaw = np.degrees(np.arctan2(v, u)) + rng.normal(0, probe.yaw_deg)
        voltage = rng.normal(probe_voltages(LAWS, speed, yaw), 2e-4)
        found = reduce_record(Record(voltage), probe, campaign).values
        hits.append({q: abs(found[q] - truth[q]) < found[f"{q}_uncertainty"] for q in truth})
    return 100 * pd.DataFrame(hits).mean()


def main() -> None:
    rng = np.random.default_rng(0)
    exact = Probe(Calibration(yaw_calibration(LAWS, 1.3, 22, rng), "biharmonic"), 0.0, 0.0)
    budgets = {
        "sampling alone": (exact, 0.0),
        "with instrument": (replace(exact, conversion=0.01, yaw_deg=0.5), 0.01),
    }
    rows = {
        (name, times): coverage(probe, round(times * FLOW.integral_time_s * RATE_HZ), share, rng)
        for name, (probe, share) in budgets.items()
        for times in (30, 100, 500)
    }
    print(f"Per cent of {TRIALS} intervals that hold the truth, by integral times in a record")
    print(pd.DataFrame(rows).T.round(1).to_string())


if __name__ == "__main__":
    main()
