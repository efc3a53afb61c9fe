"""`inkrow doctor`."""

import typer

from app.cli.service_options import PANEL, DataOption


def register(cli: typer.Typer) -> None:
    cli.command(rich_help_panel=PANEL)(doctor)


def doctor(data: DataOption = None) -> None:
    """Check each part of this installation, and say how to mend what is wrong."""
    from app.cli.diagnosis import examine
    from app.terminal import printable
    from store.settings import load_settings

    broken = False
    for finding in examine(load_settings(data=data)):
        print(f"{finding.state:<8}{finding.part:<12}{printable(finding.words)}", flush=True)
        broken |= finding.state == "FAILED"
    raise typer.Exit(1 if broken else 0)
