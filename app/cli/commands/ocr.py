"""`inkrow ocr`: handwriting with no template."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.reading.options import Device, Inputs, Jobs, Output, use_one_thread
from app.training.tuning.choice import Models, choose_models

if TYPE_CHECKING:
    from app.exports.free_text import TextFormat
    from worker.freehand.records import FreePage

_FORMATS: "dict[str, TextFormat]" = {".txt": "text", ".jsonl": "jsonl", ".json": "jsonl", ".docx": "docx"}


def register(cli: typer.Typer) -> None:
    cli.command()(ocr)


def ocr(
    inputs: Inputs,
    line: Annotated[bool, typer.Option("--line", help="Take each picture as one line of writing.")] = False,
    script: Annotated[
        Literal["auto", "latin", "devanagari"], typer.Option(help="With auto, it is chosen for each line.")
    ] = "auto",
    format: Annotated[
        Literal["text", "jsonl", "docx"] | None,
        typer.Option(help="By default as -o's name suggests, or else text."),
    ] = None,
    output: Output = None,
    jobs: Jobs = None,
    device: Device = None,
    model: Models = None,
) -> None:
    """Read free handwriting in English, Hindi or Nepali, with no template.

    Exits with 0 when done, 1 when done but a page failed, and 2 when it could not run.
    """
    use_one_thread()
    choose_models(model)

    from app.exports.free_text import free_text_chunks
    from app.reading.free_text import read_free_pages
    from app.reading.output import choose_format, open_output, write_chunks
    from app.reading.run import start_run
    from app.reading.summary import Tally

    format = choose_format(format, output, _FORMATS)
    tally = Tally()
    with open_output(output, format, inputs) as stream, start_run(inputs, output, jobs, device) as run:
        pages = tally.count(read_free_pages(run, script, line))
        shown = _with_candidates(pages) if format == "text" else pages
        write_chunks(stream, free_text_chunks(format, shown, one_line=line))
    tally.finish(len(run.pages), output)


def _with_candidates(pages: "Iterable[FreePage]") -> "Iterator[FreePage]":
    """Says the likeliest readings of a picture of one character, for which plain text has no place."""
    from app.terminal import say

    for page in pages:
        yield page
        if len(page.lines) == 1 and (candidates := page.lines[0].candidates):
            say(f"{page.file}: " + ", ".join(f"{each.text} {each.probability:.1%}" for each in candidates))
