"""`wakeflow mesh`: a study's tunnel mesh, for another program."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from wakeflow.cli.bem import refuse_to_replace
from wakeflow.cli.run import Overrides, StudyPath
from wakeflow.errors import InputError

app = typer.Typer()


@app.command()
def mesh(
    study: StudyPath,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Ends in .vtu, .vtk, .msh, .mesh, .inp or .avs.")
    ],
    overrides: Overrides = None,
) -> None:
    """Export the actuator-disk mesh of a study's own settings. It needs no OpenFOAM."""
    from wakeflow.mesh import export_mesh, write_tunnel_mesh
    from wakeflow.mesh.exchange import format_of
    from wakeflow.study import load_study
    from wakeflow.study.checks import check_tunnel
    from wakeflow.study.flow import layout_of

    format_of(out)
    plan = load_study(study, overrides or ())
    settings = plan.study
    refuse_to_replace(out, [entry.source for entry in settings.external])
    try:
        if settings.tunnel is None:
            raise InputError("there is nothing to mesh; add `tunnel`")
        if settings.model.rotor != "disk":
            raise InputError(
                "resolved blades are meshed by OpenFOAM during `wakeflow run`; "
                "add `--set model.rotor=disk` for the actuator-disk mesh"
            )
        cells = check_tunnel(settings).cells
    except InputError as error:
        raise InputError(f"{plan.path}: {error}") from None
    with tempfile.TemporaryDirectory() as scratch:
        write_tunnel_mesh(layout_of(settings), Path(scratch) / "tunnel.msh")
        export_mesh(Path(scratch) / "tunnel.msh", out)
    print(f"{out}: {cells:,} cells")
