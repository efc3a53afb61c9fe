"""`inkrow template`: helps to write a template."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inkrow_core.errors import InkrowError

if TYPE_CHECKING:
    from app.templating.copies import Copy
    from templates_forms.suggest.shapes import Rect

PICTURE_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg")
MAKING_A_BLANK = "This makes one from three or more filled copies: inkrow template blank PAGE... -o blank.png"


def register(cli: typer.Typer) -> None:
    group = typer.Typer(help="Make and check templates.", no_args_is_help=True)
    group.command()(blank)
    group.command()(suggest)
    group.command()(check)
    cli.add_typer(group, name="template")


def blank(
    pages: Annotated[
        list[Path],
        typer.Argument(metavar="PAGE...", help="Three or more filled copies: files or folders.", exists=True),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="Write to this new picture, such as blank.png.")
    ],
    wipe: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y,WIDTH,HEIGHT", help="Also wipe this part of the made blank. Repeatable."),
    ] = None,
) -> None:
    """Make a blank form from filled copies of it, scans or photos."""
    import cv2

    from app.templating import wiping
    from app.templating.blank import make_blank

    if output.suffix.lower() not in PICTURE_SUFFIXES:
        raise InkrowError(f"The name after -o must end in one of {', '.join(PICTURE_SUFFIXES)}.")
    _check_new(output)
    places = [_place(text) for text in wipe or []]
    made = make_blank(_copies(pages))
    image = wiping.wipe(made.image, places) if places else made.image
    _write_new(output, cv2.imencode(output.suffix.lower(), image)[1].tobytes())
    for note in made.notes:
        _say(note)
    _say(
        f"Made {output} from {len(made.used)} copies, {image.shape[1]} × {image.shape[0]} pixels. "
        "Look at it: writing that is left over can be taken out with --wipe, or in the designer."
    )


def suggest(
    blank: Annotated[
        Path, typer.Argument(help="The empty form: an image or a PDF.", exists=True, dir_okay=False)
    ],
    further: Annotated[list[Path] | None, typer.Argument(metavar="", hidden=True, exists=True)] = None,
    filled: Annotated[
        list[Path] | None,
        typer.Option(metavar="PAGE...", help="Filled copies to learn from: files or folders.", exists=True),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this new file.", dir_okay=False)
    ] = None,
) -> None:
    """Print a template.json for a blank form. Keep it in the folder of the blank."""
    from app.templating.captions import read_devanagari
    from templates_forms.suggest import format_template, suggest_from_files
    from templates_forms.suggest.phrases import can_read_labels

    # An option takes one value, so the pages after the first arrive as arguments.
    if further and not filled:
        raise InkrowError("Give one blank. Filled copies of it go after --filled.")
    if not can_read_labels():
        _say(
            "Tesseract is not installed, so the fields get numbers for names and no anchors are found. "
            "Install it with `sudo apt install tesseract-ocr` or `brew install tesseract`."
        )
    if output:
        _check_new(output)
    try:
        files = {blank.name: blank.read_bytes()}
    except OSError as error:
        raise InkrowError(f'"{blank}": {error.strerror}.') from None
    template, _, writing = suggest_from_files(files, read_devanagari)
    if any(writing):
        _say(
            f'Warning: "{blank}" seems to have writing or ticks on it. They are taken for print, so the same '
            f"tick on another sheet would be missed. Use an empty copy. {MAKING_A_BLANK}"
        )
    if not template["fields"] and "tables" not in template:
        raise InkrowError(
            f'No boxes or lines to fill in were found on "{blank}". '
            "Draw the fields in the designer of `inkrow serve`."
        )
    if filled:
        template = _learned(template, files, [*filled, *(further or [])])
    text = format_template(template).encode()
    if output:
        _write_new(output, text)
    else:
        sys.stdout.buffer.write(text)
    _say(f"Found {len(template['fields'])} fields and {len(template['anchors'])} anchors.")
    for table in template.get("tables", []):
        _say(f'The table "{table["name"]}" has {len(table["rows"])} rows, {len(table["columns"])} columns.')


def check(
    source: Annotated[str, typer.Argument(metavar="TEMPLATE", help="A folder or a JSON file.")],
) -> None:
    """Say whether a template is valid, and if not, why."""
    from templates_forms.loading import load_template
    from templates_forms.schema import Cell
    from templates_forms.suggest.writing import filled_blank_warnings

    loaded = load_template(source)
    template = loaded.template
    cells = sum(isinstance(field, Cell) for field in template.fields)
    tables = f", tables: {len(template.tables)}, cells: {cells}" if cells else ""
    print(
        f"{template.name} is valid. Pages: {len(loaded.blanks)}, "
        f"fields: {len(template.fields) - cells}{tables}."
    )
    for warning in filled_blank_warnings(template, loaded.blanks):
        _say(f"Warning: {warning} {MAKING_A_BLANK}")


def _learned(template: dict[str, Any], files: dict[str, bytes], pages: list[Path]) -> dict[str, Any]:
    from app.templating.examples import learn_from_copies

    lessons = learn_from_copies(template, files, _copies(pages))
    for note in lessons.notes:
        _say(note)
    _say(f"Learned from {lessons.pages} filled pages.")
    if lessons.grown:
        _say(f"People write outside these boxes, so they were made larger: {', '.join(lessons.grown)}.")
    if lessons.unused:
        names = (f"{table}.{name}" if table else name for table, name in lessons.unused)
        _say(f"Nobody wrote in these, so you may want to delete them: {', '.join(names)}.")
    return lessons.template


def _copies(pages: list[Path]) -> "list[Copy]":
    from app.templating.copies import load_copies
    from store.settings import load_settings
    from worker.jobs.limits import page_limits
    from worker.pages import find_files

    copies, notes = load_copies(find_files(pages), page_limits(load_settings()))
    for note in notes:
        _say(note)
    return copies


def _place(text: str) -> "Rect":
    from templates_forms.suggest.shapes import Rect

    sides = [side.strip() for side in text.split(",")]
    if len(sides) != 4 or not all(side.isdecimal() and len(side) < 7 for side in sides):
        raise InkrowError(f'--wipe takes four numbers of pixels, such as 120,300,400,60, and not "{text}".')
    return Rect(*map(int, sides))


def _check_new(output: Path) -> None:
    """Before the work. A file that is there already may hold an hour of someone's time."""
    if output.exists():
        raise InkrowError(f'"{output}" exists already. Give another name, or delete it.')
    if not output.parent.is_dir():
        raise InkrowError(f'There is no folder "{output.parent}".')


def _write_new(output: Path, content: bytes) -> None:
    try:
        with output.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InkrowError(f'"{output}": {error.strerror}.') from None


def _say(text: str) -> None:
    from app.terminal import printable

    print(printable(text), file=sys.stderr)
