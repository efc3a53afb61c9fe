"""`inkrow evaluate`: scores labelled form folders and line sets."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.training.tuning.choice import Models, choose_models

if TYPE_CHECKING:
    from app.evaluation.scoring import Evaluation

LINES = "Line sets"


def register(cli: typer.Typer) -> None:
    cli.command()(evaluate)


def evaluate(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...",
            help="A form folder (template.json, pages/, truth.csv), a bundled form's name, "
            "or a line set (Parquet, or a folder with labels.tsv).",
        ),
    ],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the figures and every reading as JSON.")
    ] = False,
    html: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Write a report with crops and a plot.")
    ] = None,
    device: Annotated[
        Literal["auto", "cpu", "cuda"],
        typer.Option(envvar="INKROW_DEVICE", help="Where the recognizer runs."),
    ] = "auto",
    model: Models = None,
    in_order: Annotated[
        bool,
        typer.Option(
            "--in-order",
            help="Read each form with the truth of those before it as field memory, and compare the helps.",
        ),
    ] = False,
    script: Annotated[
        Literal["auto", "latin", "devanagari"],
        typer.Option(help="The recognizer; auto goes by the labels.", rich_help_panel=LINES),
    ] = "auto",
    language_model: Annotated[
        Literal["text", "name", "none"], typer.Option(help="The language model.", rich_help_panel=LINES)
    ] = "text",
    charset: Annotated[
        str | None, typer.Option(help="Read only these characters.", rich_help_panel=LINES)
    ] = None,
    closed_set: Annotated[
        bool,
        typer.Option(
            "--closed-set",
            help="Choose among the set's labels: for single characters or syllables.",
            rich_help_panel=LINES,
        ),
    ] = False,
    ignore_caption: Annotated[
        list[str] | None,
        typer.Option(
            help="Leave this leading text out of the score. May be repeated.", rich_help_panel=LINES
        ),
    ] = None,
    digits_only: Annotated[
        bool, typer.Option("--digits-only", help="Score only the digits.", rich_help_panel=LINES)
    ] = False,
    limit: Annotated[
        int | None, typer.Option(min=1, help="Score this many lines, evenly spread.", rich_help_panel=LINES)
    ] = None,
) -> None:
    """Score Inkrow on labelled forms or lines."""
    from app.evaluation.line_sets import LineRules, evaluate_lines
    from app.evaluation.report import html_report
    from app.evaluation.scoring import EvaluationError
    from app.evaluation.truth import TRUTH
    from templates_forms.loading import BUNDLED, DEFINITION, bundled_names

    choose_models(model)
    rules = LineRules(
        script=None if script == "auto" else script,
        language=None if language_model == "none" else language_model,
        charset=charset,
        closed_set=closed_set,
        captions=tuple(ignore_caption or ()),
        digits_only=digits_only,
        limit=limit,
    )
    evaluations = []
    try:
        for path in paths:
            if not path.exists() and str(path) in bundled_names():
                path = BUNDLED / path
            if not path.exists():
                raise EvaluationError(f"There is no form folder or line set at {path}.")
            if not (path / TRUTH).is_file() and not (path / DEFINITION).is_file():
                if in_order:
                    raise EvaluationError(f"--in-order is for form folders, and {path} is none.")
                evaluations.append(evaluate_lines(path, rules, device, html is not None))
            elif rules != LineRules():
                raise EvaluationError(
                    f"{path} is a form folder: its template, not an option, says how it is read."
                )
            else:
                from app.evaluation.form_sets import evaluate_forms, read_folder
                from app.evaluation.in_order import evaluate_in_order

                folder = read_folder(path, device, html is not None)
                evaluations.append(evaluate_in_order(folder) if in_order else evaluate_forms(folder))
        shown = _as_json(evaluations) if as_json else _as_text(evaluations)
        print(shown.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding))
        if html:
            html.write_text(html_report(evaluations), encoding="utf-8", errors="replace")
    except OSError as error:
        raise EvaluationError(f"{error.filename}: {error.strerror}.") from None


def _as_json(evaluations: list["Evaluation"]) -> str:
    from app.evaluation.scoring import summarize

    sets = [
        {
            "name": each.name,
            "model": each.model,
            **summarize(each.items).model_dump(),
            "refused": each.refused,
            **_helps([each]),
            "items": [item.model_dump() for item in each.items],
        }
        for each in evaluations
    ]
    total = summarize([item for each in evaluations for item in each.items])
    return json.dumps({"format": 1, **total.model_dump(), **_helps(evaluations), "sets": sets})


def _helps(evaluations: list["Evaluation"]) -> dict[str, object]:
    from app.evaluation.scoring import pooled, summarize

    helps = {name: summarize(items).model_dump() for name, items in pooled(evaluations).items()}
    return {"helps": helps} if helps else {}


def _as_text(evaluations: list["Evaluation"]) -> str:
    from app.evaluation.scoring import Evaluation, comparison, figures, pooled
    from app.terminal import printable

    if len(evaluations) > 1:
        items = [item for each in evaluations for item in each.items]
        evaluations = [*evaluations, Evaluation("All together", "", items, [], [], pooled(evaluations))]
    lines = []
    for each in evaluations:
        lines += ["", f"{each.name}  {each.model}".strip()]
        lines += [f"  {label:<27}{figure}" for label, figure in figures(each.items)]
        lines += [f"  Counted as all wrong: {page}" for page in each.refused]
        lines += [f"  {line}" for line in (each.note, *comparison(each.by_help)) if line]
    return "\n".join(map(printable, lines[1:]))
