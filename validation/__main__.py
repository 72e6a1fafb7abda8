"""Repeat the comparisons of docs/validation.md. Finished runs are kept, and not solved again."""

import argparse
from pathlib import Path

from validation import calibration, canonical, measurements, theory, thesis, tunnels, twins, wakes
from validation.bench import Bench
from wakeflow.foam.closures import CLOSURES

CHECKS = {
    "momentum": theory.momentum_theory,
    "refinement": theory.refinement,
    "bt2": measurements.blind_test,
    "rotor": measurements.rotor_alone,
    "wakes": wakes.every_closure,
    "blade-loading": wakes.blade_loading,
    "grid": wakes.grid_dependence,
    "simple-flows": canonical.simple_flows,
    "calibration": calibration.calibrate,
    "yawed-disk": tunnels.yawed_disk,
    "yawed-wake": tunnels.yawed_wake,
    "steering": tunnels.steering,
    "blockage": tunnels.blockage,
    "twins": twins.verdicts,
    "uwm": thesis.statements,
    "uwm-rotors": thesis.rotor_models,
    "phase-vi": thesis.phase_vi,
}

parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
parser.add_argument("checks", nargs="*", help=f"Some of {', '.join(CHECKS)}. Default: all.")
parser.add_argument("--out", type=Path, default=Path(__file__).with_name("results"))
parser.add_argument("--cores", type=int)
parser.add_argument(
    "--closures", nargs="+", choices=CLOSURES, default=CLOSURES, help="Those that `wakes` solves."
)
given = parser.parse_args()
if unknown := set(given.checks) - set(CHECKS):
    parser.error(f"no check is named {', '.join(unknown)}")

bench = Bench(given.out, given.cores, tuple(given.closures))
for name in given.checks or CHECKS:
    CHECKS[name](bench)
raise SystemExit(bench.conclude())
