"""`inkrow backup` and `inkrow restore`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.service_options import PANEL, DataOption
from inkrow_core.errors import InkrowError


def register(cli: typer.Typer) -> None:
    cli.command(rich_help_panel=PANEL)(backup)
    cli.command(rich_help_panel=PANEL)(restore)


def backup(file: Annotated[Path, typer.Argument(help="The ZIP to write.")], data: DataOption = None) -> None:
    """Copy the service's data into one file, also while it runs."""
    from app.terminal import counted, progress, say
    from store.backup import back_up
    from store.settings import load_settings

    try:
        copied, missing = back_up(load_settings(data=data), file, progress)
    except OSError as error:
        raise InkrowError(f"The backup cannot be written to {file}: {error.strerror}.") from None
    say(f"Wrote the database and {counted(copied, 'file')} to {file}. It is not encrypted: keep it safe.")
    if missing:
        say(f"Missing from the data folder: {counted(len(missing), 'file')}, such as {missing[0]}.", "red")
        raise typer.Exit(1)


def restore(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A ZIP from `inkrow backup`.")],
    data: DataOption = None,
) -> None:
    """Unpack a backup into a new data folder."""
    from app.terminal import progress, say
    from store import backup
    from store.settings import load_settings

    settings = load_settings(data=data)
    try:
        backup.restore(settings, file, progress)
    except OSError as error:
        raise InkrowError(f"The backup cannot be restored to {settings.data}: {error.strerror}.") from None
    say(f"Restored. Start it with: inkrow serve --data {settings.data}")
