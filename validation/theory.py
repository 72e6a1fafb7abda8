"""The disk against momentum theory, and against itself on a finer mesh."""

from pathlib import Path

from validation.bench import CASES, Bench, show


def momentum_theory(bench: Bench) -> None:
    summary = bench.run("momentum", Path(__file__).with_name("uniform_disk.yaml")).set_index("run")
    core = bench.table("momentum", "profiles").groupby("source")["u"].mean() / 10
    table = summary.assign(core=core, theory=(1 - summary["ct"]) ** 0.5).set_index("closure")
    show("Uniform disk: U/U∞ in the wake's core at 4 D", table[["cells", "core", "theory"]])
    gap = (table["core"] - table["theory"]).abs().max()
    bench.target("uniform disk: core speed against momentum theory", gap, 0.02)


def refinement(bench: Bench) -> None:
    key = "mesh.cells_per_diameter"
    table = bench.run("refinement", CASES / "ntnu-rotor", f"sweep={{{key}: [16, 32]}}")
    show("NTNU rotor on two meshes", table.set_index(key)[["cells", "ct", "cp"]])
    coarse, fine = table.sort_values(key)["ct"]
    bench.target("change of thrust from 16 to 32 cells a diameter", abs(coarse / fine - 1), 0.02)
