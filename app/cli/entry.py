"""The `inkrow` command: gathers the modules of `app.cli.commands` and turns errors into exit codes."""

import gc
import importlib
import pkgutil
import sys

import typer

from app.cli import commands
from inkrow_core.errors import InkrowError

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def build_cli() -> typer.Typer:
    cli = typer.Typer(
        help="Turn hand-filled paper forms into CSV rows, on this computer.",
        no_args_is_help=True,
        add_completion=False,
        # A traceback's local variables would show people's field values.
        pretty_exceptions_enable=False,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(cli)
    return cli


def main() -> None:
    # Imports make a great many objects that live to the end. Searching them for cycles frees nothing.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        build_cli()(prog_name="inkrow")
    except InkrowError as error:
        print(f"inkrow: {error}", file=sys.stderr)
        sys.exit(2)
