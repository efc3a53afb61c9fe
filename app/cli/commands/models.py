"""`inkrow models`: the tuned models, and the samples that they learn from."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.service_options import DataOption

Version = Annotated[str, typer.Argument(help="As `inkrow models list` shows it.")]
ScriptOption = Annotated[Literal["latin", "devanagari"] | None, typer.Option(help="Only this script.")]


def register(cli: typer.Typer) -> None:
    group = typer.Typer(help="List, roll back and export what `inkrow train` tunes.", no_args_is_help=True)
    group.command("list")(list_models)
    for command in (rollback, activate, export, delete, stop, export_samples):
        group.command()(command)
    cli.add_typer(group, name="models")


def list_models(data: DataOption = None) -> None:
    """List the tuned and the shipped models, newest first."""
    from typing import get_args

    from app.terminal import printable
    from app.training.tuning.existing import existing_store, has_store
    from inkrow_core.scripts import Script
    from model.recognizer import shipped_recognizer
    from store import models
    from store.tables import Model

    tuned: list[Model] = []
    if data or has_store(None):
        with existing_store(data).db.read() as session:
            tuned += session.scalars(models.all_models())
    rows = [(m.version, m.live, f"tuned {m.created_at:%Y-%m-%d %H:%M} UTC by {m.created_by}") for m in tuned]
    for script in get_args(Script):
        live = not any(model.live_for == script for model in tuned)
        rows.append((shipped_recognizer(script, "cpu").version, live, "shipped"))
    for version, live, origin in rows:
        print(printable(f"{version:<27}{'live' if live else '':<6}{origin}"))


def rollback(
    script: Annotated[
        Literal["latin", "devanagari"] | None, typer.Option(help="By default that of the newest live model.")
    ] = None,
    shipped: Annotated[bool, typer.Option("--shipped", help="All the way, to the shipped model.")] = False,
    data: DataOption = None,
) -> None:
    """Go back to the model that the live one replaced."""
    from app.terminal import say
    from app.training.tuning.existing import existing_store
    from store import audit, models

    with existing_store(data).db.write() as session:
        model = models.roll_back(session, audit.COMMAND_LINE, script, shipped)
    earlier = model.replaced if model.replaced and not shipped else f"The shipped {model.script} model"
    say(f"{earlier} is live, in place of {model.version}.")


def activate(version: Version, data: DataOption = None) -> None:
    """Make a tuned model live again."""
    from app.terminal import say
    from app.training.tuning.existing import existing_store
    from store import audit, models

    with existing_store(data).db.write() as session:
        models.activate(session, audit.COMMAND_LINE, version)
    say(f"{version} is live.")


def export(
    version: Version,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")],
    data: DataOption = None,
) -> None:
    """Copy a tuned model to a file, for `--model FILE` on another computer."""
    from app.reading.output import open_output
    from app.training.tuning.existing import existing_store
    from model.tuned import pack_model
    from store import audit, models
    from worker.jobs.models import stored_model

    store = existing_store(data)
    with store.db.write() as session:
        row = models.get_model(session, version)
        audit.record(session, audit.COMMAND_LINE, "model.export", f"model/{version}")
    with open_output(output, "zip") as stream:
        stream.write(pack_model(stored_model(store, row)))


def delete(version: Version, data: DataOption = None) -> None:
    """Delete a tuned model that is not live."""
    from app.terminal import say
    from app.training.tuning.existing import existing_store
    from store import audit, garbage, models

    store = existing_store(data)
    with store.db.write() as session:
        models.delete_model(session, audit.COMMAND_LINE, version)
    garbage.collect(store)
    say(f"{version} is deleted.")


def stop(data: DataOption = None) -> None:
    """Stop the tuning that is running, wherever it was started."""
    from app.terminal import say
    from app.training.tuning.existing import existing_store
    from store import audit, models

    with existing_store(data).db.write() as session:
        running = session.scalar(models.all_tunings().filter_by(running=True))
        if running:
            models.stop_tuning(session, audit.COMMAND_LINE, running.id)
    say("The tuning is stopped." if running else "No tuning is running.")


def export_samples(
    output: Annotated[
        Path, typer.Argument(metavar="SET", help="A new folder, or a file whose name ends in .parquet.")
    ],
    script: ScriptOption = None,
    data: DataOption = None,
) -> None:
    """Write the reviewed fields' crops and labels as a line set."""
    from app.terminal import counted, say
    from app.training.tuning.existing import existing_store
    from app.training.tuning.export import export_line_set
    from app.training.tuning.terminal import share_bar

    store = existing_store(data)
    with share_bar("Lifting the fields") as show:
        written, skipped = export_line_set(store, script, output, show)
    say(f"Wrote {counted(written, 'line')} to {output}, and skipped {skipped:,} with no label to be trusted.")
    say("This copy holds people's details, and does not go when their forms are deleted.")
