"""`inkrow sheets`: print collection sheets, and read the filled ones back."""

from pathlib import Path
from typing import Annotated

import typer

from app.reading.options import Inputs, Jobs, use_one_thread


def register(cli: typer.Typer) -> None:
    sheets = typer.Typer(help="Collect labelled handwriting on printed sheets.", no_args_is_help=True)
    sheets.command("print")(print_sheets)
    sheets.command("read")(read_filled_sheets)
    cli.add_typer(sheets, name="sheets")


def print_sheets(
    prompts: Annotated[
        str,
        typer.Argument(
            help="barakhari, consonants, vowels, digits, letters, or a file with one word a line."
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where the files go.")] = Path(
        "sheets"
    ),
    column: Annotated[str | None, typer.Option(help="The heading of the words' column, in a table.")] = None,
    font: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A Devanagari font for the prompts.")
    ] = None,
) -> None:
    """Make sheets.pdf, to print, and a template for each of its sheets."""
    from app.reading.output import OutputError, make_folder
    from app.terminal import counted, progress, say
    from app.training.sheets.lettering import Lettering
    from app.training.sheets.printing import PDF_NAME, draw_sheet, plan_sheets, write_sheet
    from app.training.sheets.prompts import load_prompts

    words = load_prompts(prompts, column)
    lettering = Lettering(words, font)
    columns, plans = plan_sheets(words, lettering)
    make_folder(output)
    with progress("Drawing", len(plans)) as advance:
        try:
            for number, plan in enumerate(plans, 1):
                write_sheet(
                    draw_sheet(plan, columns, f"{number} of {len(plans)}", lettering),
                    output,
                    number,
                    len(plans),
                )
                advance()
        except OSError as error:
            raise OutputError(f"Cannot write into {output}: {error.strerror}.") from error
    say(f"Wrote {counted(len(plans), 'sheet')} to {output / PDF_NAME}. Keep the folder, to read them.")


def read_filled_sheets(
    sheets: Annotated[
        Path,
        typer.Argument(exists=True, file_okay=False, help="The folder that `inkrow sheets print` wrote."),
    ],
    inputs: Inputs,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The line set to make or add to.")
    ] = Path("crops"),
    writer: Annotated[
        str | None, typer.Option(help="Who filled these. By default each page is one writer.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Cut scans or photos of filled sheets into labelled crops, for `inkrow train`."""
    use_one_thread()

    from app.reading.output import make_folder
    from app.reading.run import start_run
    from app.reading.summary import Tally
    from app.terminal import counted, say
    from app.training.sheets.gathering import add_to_line_set, read_sheets

    tally = Tally()
    with start_run(inputs, None, jobs, "cpu") as run:
        make_folder(output)
        added, doubtful = add_to_line_set(tally.count(read_sheets(run, sheets)), output, writer)
    say(
        f"Added {counted(added, 'crop')}, and left out {counted(doubtful, 'cell')} as struck out or doubtful."
    )
    tally.finish(len(run.pages), output)
