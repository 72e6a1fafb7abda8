"""`wakeflow init` and `wakeflow doctor`: a first study, and proof that the installation works."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from wakeflow.errors import RunError

app = typer.Typer()

_LIBRARIES = ("wakeflow", "snakemake", "foamlib", "gmsh", "pyvista", "numpy", "scipy", "pandas")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
    case: Annotated[
        str, typer.Option(metavar="NAME", help="The shipped case to copy, such as uwm or ntnu-bt2.")
    ] = "starter",
) -> None:
    """Start a study from a worked example. No file is ever replaced."""
    from wakeflow.study.examples import copy_case

    print(*copy_case(case, folder), sep="\n")
    print(f"Next: wakeflow run {shlex.quote(str(folder))}", file=sys.stderr)


@app.command()
def doctor() -> None:
    """List versions, and check a tiny real solve against momentum theory."""
    import shutil
    import tempfile
    from importlib.metadata import version

    from wakeflow.foam.installation import find_openfoam

    def line(label: str, text: object) -> None:
        print(f"{label:10} {text}", flush=True)

    line("Python", sys.version.split()[0])
    for library in _LIBRARIES:
        line(library, version(library))
    foam = find_openfoam()
    line("OpenFOAM", f"v{foam.version}")
    launcher = shlex.split(foam.launcher)[0]
    found = shutil.which(launcher, path=foam.environment.get("PATH"))
    line("MPI", found or f"{launcher} was not found; keep to `solver.ranks: 1`")
    line("SLURM", shutil.which("sbatch") or "not found; only `--profile slurm` needs it")

    from wakeflow.study.trial import THRUST_COEFFICIENT, TOLERANCE, solve_trial

    print(f"solving a uniform disk at CT = {THRUST_COEFFICIENT}", file=sys.stderr)
    folder = Path(tempfile.mkdtemp(prefix="wakeflow-doctor-"))
    try:
        trial = solve_trial(foam, folder)
        theory = trial.induction
        line("at disk", f"1 - u/U = {trial.at_disk:.3f}; momentum theory gives {theory:.3f}")
        line("in wake", f"1 - u/U = {trial.in_wake:.3f}; momentum theory gives {2 * theory:.3f}")
        if not trial.is_sound:
            raise RunError(f"the solve misses momentum theory by more than {TOLERANCE:.0%}")
    except RunError as error:
        raise RunError(f"{error}\nThe trial and its logs are kept in {folder}") from None
    shutil.rmtree(folder)
    print(f"The installation works: {trial.cells:,} cells meshed, solved and sampled.")
