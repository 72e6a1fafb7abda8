"""`wakeflow report`: redraw the page and the figures without solving."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")],
) -> None:
    """Redraw report.html and figures/ from a results folder, without solving."""
    from wakeflow.report import headline, write_report

    page = write_report(folder)
    print(*headline(folder), page, sep="\n")
