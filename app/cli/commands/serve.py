"""`inkrow serve` and `inkrow worker`."""

import ipaddress
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.service_options import PANEL, DataOption, WorkersOption

if TYPE_CHECKING:
    from store.connect import Store
    from store.settings import Settings

MIN_TOKEN_LENGTH = 16


def register(cli: typer.Typer) -> None:
    cli.command(rich_help_panel=PANEL)(serve)
    cli.command(rich_help_panel=PANEL)(worker)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    data: DataOption = None,
    workers: WorkersOption = None,
    watch: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Read what a scanner saves in this folder. Default: INKROW_WATCH."),
    ] = None,
) -> None:
    """Run the API, the web pages and workers, until Ctrl-C."""
    from app.api.server import address, listen, running, stop_signals
    from app.terminal import counted, say
    from store.credentials import first_access
    from store.settings import load_settings

    settings = load_settings(data=data, workers=workers, watch=watch)
    with stop_signals() as stop, listen(host, port) as listener:
        refuse_weak_token(settings, listener.getsockname()[0])
        store = _start(settings)
        with running(store, listener) as supervisor:
            token, link = first_access(store)
            url = address(listener)
            say(f"Inkrow is at {url} with {counted(supervisor.workers, 'worker')}. Ctrl-C stops it.", "bold")
            say(f"Its data is in {settings.data}")
            if settings.watch:
                say(f"It reads what is saved in {settings.watch}")
            if link:
                say(f"\nSign in with this link, which works once, and choose a password:\n  {url}{link}")
            if token:
                say(f"\nAn admin's API token, shown only now:\n  {token}\n")
            _wait(stop)


def worker(data: DataOption = None, workers: WorkersOption = None) -> None:
    """Run workers alone, for a database and broker that a server shares."""
    from app.api.server import stop_signals
    from app.terminal import counted, say
    from store.errors import StoreError
    from store.settings import load_settings
    from worker.jobs.supervisor import Supervisor

    settings = load_settings(data=data, workers=workers)
    if settings.workers == 0:
        raise StoreError("With 0 workers there is nothing to run. Give --workers 1 or more.")
    with stop_signals() as stop, Supervisor(_start(settings)) as supervisor:
        database = supervisor.store.db.url
        say(f"Running {counted(supervisor.workers, 'worker')} for {database.database}. Ctrl-C stops them.")
        if settings.database_url and not settings.storage_url:
            say(
                f"INKROW_STORAGE_URL is not set, so {settings.data} must be the server's data folder.",
                "yellow",
            )
        _wait(stop)


def _start(settings: "Settings") -> "Store":
    from store.connect import open_store
    from store.logs import set_up_logs

    set_up_logs(settings)
    if settings.device == "cuda" and settings.workers != 0:
        from model.recognizer import load_recognizer

        load_recognizer("latin", "cuda")  # Better refused now than on every page.
    return open_store(settings)


def refuse_weak_token(settings: "Settings", host: str) -> None:
    from store.errors import StoreError

    token = settings.admin_token
    if token is None or ipaddress.ip_address(host).is_loopback:
        return
    if len(token) < MIN_TOKEN_LENGTH or len(set(token)) < 6 or "change" in token.lower():
        raise StoreError(
            f"INKROW_ADMIN_TOKEN is too easy to guess for a server on the network. Use {MIN_TOKEN_LENGTH} "
            "random characters or more, as from `openssl rand -hex 24`."
        )


def _wait(stop: threading.Event) -> None:
    # In short waits, since a signal that lands on another thread does not end a long one.
    while not stop.wait(0.5):
        pass
