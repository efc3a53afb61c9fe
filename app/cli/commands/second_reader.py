"""`inkrow second-reader`: gets the optional PP-OCR recognizer."""

from pathlib import Path
from typing import Annotated

import typer

FOLDER = "second-reader"
"""Inside the service's data folder, where its workers look for it."""


def register(cli: typer.Typer) -> None:
    group = typer.Typer(help="A second network for doubtful Latin fields.", no_args_is_help=True)
    group.command()(get)
    cli.add_typer(group, name="second-reader")


def get(
    folder: Annotated[
        Path | None,
        typer.Argument(file_okay=False, help="Where to keep it. By default in the service's data folder."),
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(
            "--from", exists=True, help="Take it from this folder or ONNX file, and not from the hub."
        ),
    ] = None,
) -> None:
    """Fetch PP-OCRv6 small (21 MB, Apache-2.0) from its makers at huggingface.co, and check its checksum."""
    from app.terminal import say
    from model.second_reader_files import SETTING, copy_from, download
    from store.settings import load_settings

    folder = folder or load_settings().data / FOLDER
    if source:
        copy_from(source, folder)
    else:
        download(folder)
    say(f"The second reader is in {folder}. To read with it, set {SETTING}={folder.resolve()}")
