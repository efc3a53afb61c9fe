"""The `inkrow` command: gathers the modules of `app.cli.commands` and turns errors into exit codes."""

import gc
import importlib
import io
import pkgutil
import sys

import typer

from app.cli import commands
from inkrow_core.errors import InkrowError

_OBJECTS_BETWEEN_COLLECTIONS = 20_000
VISUAL_CPP = (
    "A library needs Microsoft's Visual C++ runtime, which this computer lacks or has too old. "
    "Install it with `winget install Microsoft.VCRedist.2015+.x64`."
)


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


def _use_utf8() -> None:
    """On Windows, a pipe or a file would get the legacy code page, which has no Devanagari."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def lacks_visual_cpp(error: BaseException) -> bool:
    return isinstance(error, ImportError) and "DLL load failed" in str(error)


def _explanation(error: Exception) -> str | None:
    """The words for a fault that is the user's or the computer's, and not the program's."""
    from store.errors import is_disk_full

    if isinstance(error, InkrowError):
        return str(error)
    if is_disk_full(error):
        return "The disk is full. Free some space, then try again."
    return VISUAL_CPP if lacks_visual_cpp(error) else None


def main() -> None:
    _use_utf8()
    # Imports make a great many objects that live to the end. Searching them for cycles frees nothing.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        build_cli()(prog_name="inkrow")
    except Exception as error:
        if (explanation := _explanation(error)) is None:
            raise
        print(f"inkrow: {explanation}", file=sys.stderr)
        sys.exit(2)
