"""`wakeflow report`: redraw the page and the figures without solving."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")],
    beside: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Draw this folder's wake in one figure with it. Repeats."),
    ] = None,
) -> None:
    """Redraw report.html and figures/ from a results folder, without solving."""
    from wakeflow.report import headline, write_report

    page = write_report(folder, beside or ())
    print(*headline(folder), page, sep="\n")
