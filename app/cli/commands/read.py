"""`inkrow read`: the main job, with no server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.reading.options import Device, Inputs, Jobs, Output, use_one_thread
from app.training.tuning.choice import Models, choose_models
from templates_forms.errors import TemplateError

if TYPE_CHECKING:
    from app.exports import ExportFormat

_FORMATS: "dict[str, ExportFormat]" = {
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
}


def register(cli: typer.Typer) -> None:
    cli.command()(read)


def read(
    template: Annotated[
        str,
        typer.Argument(
            metavar="TEMPLATE", help="A template's folder or JSON file, or a bundled name such as admission."
        ),
    ],
    inputs: Inputs,
    output: Output = None,
    format: Annotated[
        Literal["csv", "xlsx", "jsonl"] | None,
        typer.Option(help="By default as -o's name suggests, or else csv."),
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Write one row for each row of this table, not for each form."),
    ] = None,
    jobs: Jobs = None,
    also: Annotated[
        list[str] | None,
        typer.Option(metavar="TEMPLATE", help="A further template, for a mixed stack. Repeatable."),
    ] = None,
    confirmed: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="A CSV or XLSX file of confirmed rows, to use as field memory. Repeatable."
        ),
    ] = None,
    debug: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Draw each aligned page with its fields into this folder."),
    ] = None,
    device: Device = None,
    model: Models = None,
) -> None:
    """Read filled forms into one row each.

    Exits with 0 when done, 1 when done but a page failed or was rejected, and 2 when it could not run.
    """
    use_one_thread()
    choose_models(model)

    from app.exports import export_chunks
    from app.exports.sheets import check_table
    from app.reading.confirmed import load_knowledge
    from app.reading.form_pages import read_pages, template_at
    from app.reading.output import choose_format, make_folder, open_output, write_chunks
    from app.reading.run import start_run
    from app.reading.summary import Tally
    from worker.assembly.assemble import assemble_forms

    format = choose_format(format, output, _FORMATS)
    sources = (template, *(also or []))
    templates = {template_at(source).template.name: template_at(source).template for source in sources}
    if len(templates) < len(sources):
        raise TemplateError("Two of the templates have the same name, so their rows could not be told apart.")
    columns = [field for each in templates.values() for field in each.fields]
    if table is not None:
        check_table(table, columns)
    own_files = [Path(source, name) for source in sources for name in ("", "template.json")]
    knowledge = load_knowledge(confirmed or [], templates)

    tally = Tally()
    with (
        open_output(output, format, [*inputs, *own_files, *(confirmed or [])]) as stream,
        start_run(inputs, output, jobs, device) as run,
    ):
        if debug is not None:
            make_folder(debug)
        results = read_pages(run, sources, debug)
        forms = tally.count(assemble_forms(results, templates, knowledge))
        write_chunks(stream, export_chunks(format, forms, columns, table=table))
    tally.finish(len(run.pages), output)
