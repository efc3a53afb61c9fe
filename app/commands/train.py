"""`inkrow train`: trains a recognizer."""

from pathlib import Path
from typing import Annotated, Literal

import typer


def register(cli: typer.Typer) -> None:
    cli.command()(train)


def train(
    script: Annotated[
        Literal["latin", "devanagari"], typer.Option(help="The recognizer to train.")
    ] = "latin",
    corpus: Annotated[Path, typer.Option(help="The folder with handwriting/train and lexicons.")] = Path(
        "../shared/data"
    ),
    run: Annotated[
        Path | None,
        typer.Option(file_okay=False, help="Where checkpoints go. A run that is there is resumed."),
    ] = None,
    steps: Annotated[int | None, typer.Option(min=1, help="The length of the schedule.")] = None,
    minutes: Annotated[
        float | None, typer.Option(min=0, help="Stop after this long, ready to resume.")
    ] = None,
    start_from: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="An ONNX model to start a new run from.")
    ] = None,
    rate: Annotated[float | None, typer.Option(min=0, help="The learning rate at its plateau.")] = None,
    seed: Annotated[int, typer.Option(help="Chooses the first weights and the samples.")] = 1,
    threads: Annotated[int | None, typer.Option(min=1, help="Cores to use. Default: all.")] = None,
    cache: Annotated[Path, typer.Option(file_okay=False, help="Where fonts are kept.")] = Path(
        "~/.cache/inkrow"
    ),
) -> None:
    """Train a recognizer on the open handwriting sets and on synthetic form fields."""
    from model.training.runtime import start_tensorflow

    start_tensorflow(threads)

    from dataclasses import replace
    from functools import partial

    from app.terminal import say
    from app.training import train_with_progress
    from model.training.ngrams import build_language_models
    from model.training.recipes import PLANS, load_recipe
    from model.training.validation import validate

    cache = cache.expanduser()
    run = run or cache / "runs" / script
    given = {"steps": steps, "rate": rate, "start_from": start_from, "seed": seed}
    plan = replace(PLANS[script], **{name: value for name, value in given.items() if value is not None})
    say("Loading the handwriting and the fonts.")
    recipe = load_recipe(script, corpus, cache)
    reached = train_with_progress(
        plan, recipe.short_first, partial(validate, recipe.validation), run, minutes
    )
    if reached.step < plan.steps:
        say(f"Stopped at step {reached.step:,} of {plan.steps:,}. Run the same command to go on.")
    else:
        say("Building the language models.")
        build_language_models(script, corpus, cache, run)
    say(f"The best model is {run / 'best.onnx'}, with a validation CER of {reached.best_cer:.1%}.")
