"""CPU time of `read_recording` against `pandas.read_csv` on synthetic 10,000 x 5 text files."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from wakeflow.files import read_recording

REPEATS = 40


def best_milliseconds(read: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        read()
        return time.process_time() - start

    return 1e3 * min(once() for _ in range(REPEATS))


def main() -> None:
    samples = np.random.default_rng(0).normal(1.5, 0.2, (10_000, 5))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "record"
        for name, separator, decimal in (
            ("tabs", "\t", "."),
            ("commas", ",", "."),
            ("semicolons, decimal commas", ";", ","),
        ):
            frame = pd.DataFrame(samples)
            frame.to_csv(
                path, sep=separator, decimal=decimal, float_format="%.6f", header=False, index=False
            )
            ours = best_milliseconds(lambda: read_recording(path).data)
            theirs = best_milliseconds(
                partial(pd.read_csv, path, sep=separator, decimal=decimal, header=None)
            )
            print(f"{name}: {ours:.1f} ms, pandas {theirs:.1f} ms, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
