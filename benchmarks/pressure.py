"""Reduce ten minutes of a synthetic UAE Phase IV run: 262 channels, 312,500 records, 328 MB.

Times the whole `wakeflow pressure reduce` command, and compares it with a process that only
loads the same file into pandas and takes each revolution's mean.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from wakeflow.pressure import load_campaign, read_eng, read_header
from wakeflow.pressure.synthetic import write_synthetic
from wakeflow.pressure.uae import write_run

CHANNELS, RECORDS, PER_TURN = 262, 312_500, 434
BUDGET_S, BUDGET_GB = 15.0, 1.5
CASE = Path(__file__).parents[1] / "cases" / "uae" / "pressure.yaml"
BASELINE = f"""
import sys, numpy, pandas
values = numpy.fromfile(sys.argv[1], [("v", "<f4", {CHANNELS}), ("e", "u1")])["v"]
pandas.DataFrame(values).groupby(numpy.arange(len(values)) // {PER_TURN}).mean()
"""


def write_long_run(folder: Path) -> Path:
    """Repeat ten steady revolutions, with noise channels to make up the number."""
    campaign = load_campaign(CASE)
    assert campaign.synthetic
    steady = {"stored_as": "eng", "gust": 0.0, "revolutions": 10, "rate_hz": PER_TURN * 72 / 60}
    synthetic = campaign.synthetic.model_copy(update=steady)
    path = write_synthetic(campaign.model_copy(update={"synthetic": synthetic}), folder)
    header_file, data_file = folder / "synthetic.hd1", folder / "synthetic.eng"
    header = read_header(header_file)
    values, errors = (part[..., : 10 * PER_TURN] for part in read_eng(data_file, header))
    channels = dict(zip((channel.name for channel in header.channels), values, strict=True))
    noise = np.random.default_rng(0).normal(size=(CHANNELS - len(channels), errors.size))
    channels |= {f"SPARE{number}": row for number, row in enumerate(noise)}
    write_run(header_file, header.title, header.time_step, channels, errors)
    piece = data_file.read_bytes()
    with data_file.open("wb") as file:
        file.writelines([piece] * (RECORDS // errors.size + 1))
        file.truncate(RECORDS * len(piece) // errors.size)
    lengths = f"{CHANNELS},{errors.size},", f"{CHANNELS},{RECORDS},"
    header_file.write_text(header_file.read_text().replace(*lengths, 1))
    return path


def measure(*arguments: str | Path) -> tuple[float, float, float]:
    """CPU seconds, elapsed seconds and peak gigabytes of one Python process."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {arguments}")
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss * 1024e-9


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        campaign = write_long_run(folder / "run")
        baseline, _, _ = measure("-c", BASELINE, folder / "run" / "synthetic.eng")
        command = "-m", "wakeflow", "pressure", "reduce", campaign, "--out", folder / "out"
        cpu, elapsed, memory = measure(*command)
    print(f"{cpu:.1f} s of CPU ({elapsed:.1f} s elapsed): {cpu / BUDGET_S:.2f} of {BUDGET_S:g} s")
    print(f"{memory:.2f} GB at the peak: {memory / BUDGET_GB:.2f} of {BUDGET_GB:g} GB")
    print(f"{cpu / baseline:.1f} times the CPU time of loading and averaging it with pandas")


if __name__ == "__main__":
    main()
