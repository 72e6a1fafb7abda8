"""The biharmonic conversion against scipy's thin-plate spline, and against its own exact sum."""

import time
from collections.abc import Callable

import numpy as np
from scipy.interpolate import RBFInterpolator

from wakeflow.hotwire import Calibration
from wakeflow.hotwire.laws import KingsLaw
from wakeflow.hotwire.surfaces import BiharmonicSpline
from wakeflow.hotwire.synthetic import yaw_calibration
from wakeflow.hotwire.synthetic_flow import probe_voltages

LAWS = [KingsLaw(1.883, 0.951, 0.43), KingsLaw(1.968, 1.058, 0.42)]  # Jackson 2016, Table 5-1
SLOWEST, FASTEST = 1.3, 22.0


def cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def main() -> None:
    rng = np.random.default_rng(0)
    points = yaw_calibration(LAWS, SLOWEST, FASTEST, rng)
    calibration = Calibration(points, "biharmonic")
    scipy_spline = RBFInterpolator(points.voltage, np.column_stack([points.speed, points.yaw_deg]))

    def anywhere(samples: int) -> np.ndarray:
        speed, yaw = rng.uniform(SLOWEST, FASTEST, samples), rng.uniform(-40, 40, samples)
        return probe_voltages(LAWS, speed, yaw)

    voltage = anywhere(10_000)
    first = cpu_seconds(lambda: calibration.convert(voltage), 1)
    ours = cpu_seconds(lambda: calibration.convert(voltage), 21)
    theirs = cpu_seconds(lambda: scipy_spline(voltage), 7)
    print(f"{len(points.speed)} calibration points, 10,000 samples over their whole range")
    print(f"scipy {1e3 * theirs:.1f} ms, wakeflow {1e3 * ours:.2f} ms: {theirs / ours:.0f} times")
    print(f"the first call also builds the table: {first:.2f} s")

    assert isinstance(calibration.surface, BiharmonicSpline)
    voltage = anywhere(500_000)
    flow, (speed, yaw) = calibration.convert(voltage), calibration.surface.exact(voltage)
    print(
        "largest difference from the exact spline in 500,000 samples: "
        f"{np.abs(flow.speed / speed - 1).max():.3%}, {np.abs(flow.yaw_deg - yaw).max():.3f} deg"
    )


if __name__ == "__main__":
    main()
