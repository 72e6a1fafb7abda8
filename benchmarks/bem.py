"""Time our BEM against CCBlade on the NREL 5 MW rotor, and compare their answers.

CCBlade comes with `wisdem`, which is best kept in an environment of its own:

    python -m venv /tmp/wisdem && /tmp/wisdem/bin/pip install wisdem
    python benchmarks/bem.py --ccblade-python /tmp/wisdem/bin/python

This file then runs a second time under that interpreter, so each side imports its own library.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

# The blade's AeroDyn numbers count from 1 in this list.
AIRFOILS = ["Cylinder1", "Cylinder2", *(f"DU{t}_A17" for t in (40, 35, 30, 25, 21)), "NACA64_A17"]
SPEED = 10.0
TARGET_RATIO = 20


def compare(points: int, ccblade_python: str) -> None:
    from wakeflow.files import validate
    from wakeflow.rotor import RotorSpec, load_rotor, solve_bem

    settings = {
        "diameter": 126,
        "hub_diameter": 3,
        "blades": 3,
        "blade": "dataset:nrel5mw/NRELOffshrBsline5MW_AeroDyn_blade.dat",
        "polars": {i: f"dataset:nrel5mw/ad15/{name}.dat" for i, name in enumerate(AIRFOILS, 1)},
    }
    rotor = load_rotor(validate(RotorSpec, settings, "benchmark"))
    random = np.random.default_rng(0)
    rpm = random.uniform(2, 12, points) * SPEED / rotor.radius * 30 / np.pi
    pitch = random.uniform(0, 10, points)
    start = time.process_time()
    ours = solve_bem(rotor, SPEED, rpm, pitch)
    our_seconds = time.process_time() - start

    r, alpha = rotor.station_radius[1:-1], np.arange(-180, 180.1, 0.25)
    cl, cd = rotor.coefficients(r[:, None], alpha, 1e6)
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder) / "job.npz"
        shape = {"r": r, "chord": rotor.chord(r), "twist": rotor.twist_deg(r)}
        np.savez(job, alpha=alpha, cl=cl, cd=cd, rpm=rpm, pitch=pitch, allow_pickle=False, **shape)
        subprocess.run([ccblade_python, __file__, "--ccblade-job", job], check=True)
        theirs = dict(np.load(job))

    seconds = float(theirs["seconds"])
    print(f"{points} operating points, CPU time")
    print(f"wakeflow  {our_seconds:6.2f} s  ({ours.r.size} elements)")
    print(f"CCBlade   {seconds:6.2f} s  ({r.size} elements)")
    print(f"ratio     {seconds / our_seconds:6.1f}    (target {TARGET_RATIO})")
    for name, values in (("cp", ours.cp), ("ct", ours.ct)):
        gap = np.abs(values - theirs[name])
        print(f"{name} differs by {np.median(gap):.4f} (median), {gap.max():.4f} (most)")


def run_ccblade(job: Path) -> None:
    from wisdem.ccblade.ccblade import CCAirfoil, CCBlade

    given = dict(np.load(job))
    tables = zip(given["cl"], given["cd"], strict=True)
    airfoils = [CCAirfoil(given["alpha"], [], cl, cd, np.zeros_like(cl)) for cl, cd in tables]
    shape = (given["r"], given["chord"], given["twist"])
    rotor = CCBlade(*shape, airfoils, Rhub=1.5, Rtip=63.0, B=3, shearExp=0.0, nSector=1)
    speeds = np.full(given["rpm"].size, SPEED)
    start = time.process_time()
    found, _ = rotor.evaluate(speeds, given["rpm"], given["pitch"], coefficients=True)
    np.savez(job, seconds=time.process_time() - start, cp=found["CP"], ct=found["CT"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=10_000)
    parser.add_argument("--ccblade-python", default=sys.executable, help="a Python with wisdem")
    parser.add_argument("--ccblade-job", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.ccblade_job:
        run_ccblade(options.ccblade_job)
    else:
        compare(options.points, options.ccblade_python)
