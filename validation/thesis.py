"""The UWM turbines against what Jackson's thesis measured, and resolved blades against Phase VI."""

import pandas as pd

from validation.bench import CASES, Bench, show
from wakeflow.foam.resolved.verdict import BALANCE_LIMIT

PHASE_VI_TORQUE_N_M = 800.9


def statements(bench: Bench) -> None:
    """Shown and not held to a target: the disk is known to contradict several of them."""
    for case in ("uwm", "uwm-two", "uwm-three"):
        bench.run(case, CASES / case, "sweep={}")
        table = bench.table(case, "figures/loads-statements-table")
        show(f"{case}: measured statements", table.drop(columns=["Source", "Quantity"]))


def rotor_models(bench: Bench) -> None:
    """The thesis's main comparison. Its stalled blades try the blocks' interfaces hardest."""
    # Not through the bench's list of runs, whose balance is held to a disk's tighter limit.
    own = Bench(bench.out, bench.cores)
    runs = own.run("uwm-rotors", CASES / "uwm-resolved/thesis.yaml").set_index("run")
    show("UWM, three rotor models", runs[["cells", "thrust_n", "torque_n_m", "momentum_error"]])
    worst = runs["momentum_error"].max()
    bench.target("UWM, three rotor models: the worst momentum balance", worst, BALANCE_LIMIT)


def phase_vi(bench: Bench) -> None:
    own = Bench(bench.out, bench.cores)
    meshes = {
        "coarse": "resolved.preset=coarse",
        "medium": "resolved.preset=medium",
        "fine": "mesh.cells_per_diameter=30",
    }
    runs = {
        name: own.run(f"phase-vi-{name}", CASES / "phase-vi", setting).iloc[0]
        for name, setting in meshes.items()
    }
    table = pd.DataFrame(runs).T[["cells", "thrust_n", "torque_n_m"]].astype(float)
    show("Phase VI at 7 m/s, frozen rotor", table)
    error = abs(runs["medium"]["torque_n_m"] / PHASE_VI_TORQUE_N_M - 1)
    bench.target("Phase VI: the torque's error", error, 0.15)
