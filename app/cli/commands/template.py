"""`inkrow template`: helps to write a template."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from inkrow_core.errors import InkrowError


def register(cli: typer.Typer) -> None:
    group = typer.Typer(help="Make and check templates.", no_args_is_help=True)
    group.command()(suggest)
    group.command()(check)
    cli.add_typer(group, name="template")


def suggest(
    blank: Annotated[
        Path, typer.Argument(help="The empty form: an image or a PDF.", exists=True, dir_okay=False)
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this new file.", dir_okay=False)
    ] = None,
) -> None:
    """Print a template.json for a blank form. Keep it in the folder of the blank."""
    from templates_forms.suggest import format_template, suggest_template
    from templates_forms.suggest.phrases import can_read_labels

    if not can_read_labels():
        print(
            "Tesseract is not installed, so the fields get numbers for names and no anchors are found. "
            "Install it with `sudo apt install tesseract-ocr` or `brew install tesseract`.",
            file=sys.stderr,
        )
    try:
        template = suggest_template(blank.read_bytes(), blank.name)
        if not template["fields"]:
            raise InkrowError(
                f'No boxes or lines to fill in were found on "{blank}". '
                "Draw the fields in the designer of `inkrow serve`."
            )
        text = format_template(template).encode()
        if output:
            # A template that is there already may hold an hour of someone's work.
            with output.open("xb") as file:
                file.write(text)
        else:
            sys.stdout.buffer.write(text)
    except OSError as error:
        raise InkrowError(f'"{error.filename}": {error.strerror}.') from None
    print(f"Found {len(template['fields'])} fields and {len(template['anchors'])} anchors.", file=sys.stderr)


def check(
    source: Annotated[str, typer.Argument(metavar="TEMPLATE", help="A folder or a JSON file.")],
) -> None:
    """Say whether a template is valid, and if not, why."""
    from templates_forms.loading import load_template

    loaded = load_template(source)
    template = loaded.template
    print(f"{template.name} is valid. Pages: {len(loaded.blanks)}, fields: {len(template.fields)}.")
