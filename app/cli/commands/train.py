"""`inkrow train`: tunes a recognizer, or trains one anew."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from app.cli.service_options import DataOption

TUNING, ANEW = "Tuning", "Training anew"


def register(cli: typer.Typer) -> None:
    cli.command()(train)


def train(
    context: typer.Context,
    from_corrections: Annotated[
        bool,
        typer.Option("--from-corrections", help="Tune on the reviewed fields.", rich_help_panel=TUNING),
    ] = False,
    lines: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="SET",
            help="Tune on a line set: Parquet, or a folder with labels.tsv. Repeatable.",
            rich_help_panel=TUNING,
        ),
    ] = None,
    data: DataOption = None,
    script: Annotated[
        Literal["latin", "devanagari"] | None,
        typer.Option(help="The recognizer. By default latin, or in tuning each one that has samples."),
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(min=0, help="Tuning ends in about this long (15). Training stops, ready to resume."),
    ] = None,
    steps: Annotated[int | None, typer.Option(min=1, help="The length of the schedule.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the first weights and the samples.")] = 1,
    threads: Annotated[int | None, typer.Option(min=1, help="Cores to use. Default: all.")] = None,
    corpus: Annotated[
        Path, typer.Option(help="The folder with handwriting/train and lexicons.", rich_help_panel=ANEW)
    ] = Path("../shared/data"),
    run: Annotated[
        Path | None,
        typer.Option(
            file_okay=False,
            help="Where checkpoints go. A run that is there is resumed.",
            rich_help_panel=ANEW,
        ),
    ] = None,
    start_from: Annotated[
        Path | None,
        typer.Option(
            exists=True, dir_okay=False, help="An ONNX model to start a new run from.", rich_help_panel=ANEW
        ),
    ] = None,
    rate: Annotated[
        float | None, typer.Option(min=0, help="The learning rate at its plateau.", rich_help_panel=ANEW)
    ] = None,
    cells: Annotated[
        bool, typer.Option("--cells", help="Train the reader of single cells.", rich_help_panel=ANEW)
    ] = False,
    cache: Annotated[
        Path, typer.Option(file_okay=False, help="Where fonts are kept.", rich_help_panel=ANEW)
    ] = Path("~/.cache/inkrow"),
) -> None:
    """Tune the live recognizers on your own handwriting, or train one anew on the open sets.

    Tuning exits with 0 when a new model went live, 1 when the old one stays, and 2 when it could not run.
    """
    if from_corrections and lines:
        context.fail("Give --from-corrections or --lines, not both.")
    if from_corrections or lines:
        if run or start_from or cells or rate is not None:
            context.fail("--run, --start-from, --cells and --rate are for training anew, not for tuning.")
        if minutes is not None and not 0 < minutes < float("inf"):
            context.fail("--minutes must be a number above 0.")
        from app.training.tuning.process import require_train_extra

        require_train_extra()

        from app.training.tuning.command import tune
        from app.training.tuning.learn import Effort

        promoted = tune(lines or [], script, Effort(minutes or 15, steps, threads, seed), data)
        raise typer.Exit(0 if promoted else 1)
    if data:
        context.fail("--data is for tuning. Add --from-corrections, or name the open sets with --corpus.")
    script = script or "latin"

    from model.training.runtime import start_tensorflow

    start_tensorflow(threads)

    from dataclasses import replace
    from functools import partial

    from app.terminal import say
    from app.training.recognizers import form_fields, train_with_progress
    from app.training.synthetic.crops import FormCrops
    from model.training.ngrams import build_language_models
    from model.training.recipes import CELL_PLANS, PLANS, load_cell_recipe, load_recipe
    from model.training.validation import validate

    cache = cache.expanduser()
    given: dict[str, Any] = {"steps": steps, "rate": rate, "start_from": start_from, "seed": seed}
    plan = (CELL_PLANS if cells else PLANS)[script]
    plan = replace(plan, **{name: value for name, value in given.items() if value is not None})
    run = run or cache / "runs" / plan.name
    say("Loading the handwriting and the fonts.")
    recipe = (load_cell_recipe if cells else load_recipe)(script, corpus, cache)
    validation = recipe.validation | {"through-the-pipeline": form_fields(corpus, plan)}
    if not cells:
        recipe = replace(recipe, source=FormCrops(recipe.source, script))
    source_at = (lambda _: recipe.source) if start_from else recipe.short_first
    reached = train_with_progress(plan, source_at, partial(validate, validation), run, minutes)
    if reached.step < plan.steps:
        say(f"Stopped at step {reached.step:,} of {plan.steps:,}. Run the same command to go on.")
    elif not cells:
        say("Building the language models.")
        build_language_models(script, corpus, cache, run)
    say(f"The best model is {run / 'best.onnx'}, with a validation CER of {reached.best_cer:.1%}.")
