"""`inkrow demo`."""

from pathlib import Path
from typing import Annotated

import typer


def register(cli: typer.Typer) -> None:
    cli.command()(demo)


def demo(
    output: Annotated[Path, typer.Option("--output", "-o", help="The CSV to write.")] = Path(
        "inkrow-demo.csv"
    ),
) -> None:
    """Send the bundled sample forms through API, queue and worker, and show the rows."""
    from app.cli.demo import run_demo

    run_demo(output)
