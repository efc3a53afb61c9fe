"""The demo: a whole service in a temporary folder, used over HTTP as any client would."""

import json
import secrets
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.api.server import address, listen, running
from app.terminal import counted, progress, say
from inkrow_core.errors import InkrowError
from store.connect import open_store
from store.logs import set_up_logs
from store.settings import load_settings
from templates_forms.loading import BUNDLED, DEFINITION, parse_definition
from worker.jobs.supervisor import default_workers

FORM = BUNDLED / "admission"
PATIENCE_SECONDS = 600

NEXT_STEPS = f"""
To read your own forms:
  inkrow serve                                  the whole job in a browser, from a blank form to a CSV
or in the terminal, with the blank form in a folder my-form/:
  inkrow template suggest my-form/blank.pdf > my-form/template.json
  inkrow read my-form scans/ -o rows.csv
To try your own hand, print {FORM / "blank.pdf"}, fill it in, take a photo, and:
  inkrow read admission photo.jpg
In a checkout, write ./run for inkrow."""


@contextmanager
def _service() -> Iterator[httpx.Client]:
    token = secrets.token_urlsafe()
    with tempfile.TemporaryDirectory(prefix="inkrow-demo-", ignore_cleanup_errors=True) as folder:
        settings = load_settings(
            data=folder, admin_token=token, workers=min(2, default_workers()), log_level="warning"
        )
        # Whatever the environment names, the samples must stay out of an office's real database.
        own = dict.fromkeys(("database_url", "broker_url", "storage_url", "retention_days", "watch"))
        settings = settings.model_copy(update=own | {"log_format": "text", "min_free_mb": 0})
        set_up_logs(settings)
        with (
            listen("127.0.0.1", 0) as listener,
            running(open_store(settings), listener),
            httpx.Client(
                base_url=f"{address(listener)}/api/v1",
                headers={"Authorization": f"Bearer {token}"},
                timeout=PATIENCE_SECONDS,
                trust_env=False,  # No proxy is to see the forms.
                event_hooks={"response": [_stop_at_problem]},
            ) as client,
        ):
            yield client


def _stop_at_problem(response: httpx.Response) -> None:
    if response.is_error:
        raise InkrowError(json.loads(response.read())["detail"])


def _read_samples(client: httpx.Client, samples: list[Path]) -> str:
    template = parse_definition((FORM / DEFINITION).read_bytes())
    parts = [("template", FORM / DEFINITION), *(("image", FORM / name) for name in template.images)]
    client.post("/templates", files=[(part, (path.name, path.read_bytes())) for part, path in parts])
    files = [("files", (path.name, path.read_bytes())) for path in samples]
    batch = client.post("/batches", data={"template": template.name}, files=files).json()
    deadline, shown = time.monotonic() + PATIENCE_SECONDS, 0
    with progress("Reading", len(samples)) as advance:
        while batch["status"] != "done":
            if time.monotonic() > deadline:
                raise InkrowError("The workers did not finish. `inkrow doctor` may say why.")
            time.sleep(0.2)
            batch = client.get(f"/batches/{batch['id']}").json()
            advance(batch["counts"]["pages_done"] - shown)
            shown = batch["counts"]["pages_done"]
    return batch["id"]


def _cell(field: dict[str, Any]) -> Text:
    return Text(f"{field['value']} ?".strip(), "yellow") if field["needs_review"] else Text(field["value"])


def _show(records: list[dict[str, Any]]) -> None:
    """Turned on its side, a form to a column: no terminal is wide enough for the CSV's way round."""
    console = Console(highlight=False, markup=False)
    forms = [record for record in records if record["fields"]]
    side_by_side = max(1, (console.width - 20) // 28)
    for start in range(0, len(forms), side_by_side):
        some = forms[start : start + side_by_side]
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        table.add_column("file", style="dim", no_wrap=True)
        for form in some:
            table.add_column(form["file"], overflow="fold")
        table.add_row("status", *(form["status"] for form in some))
        for name in some[0]["fields"]:
            table.add_row(name, *(_cell(form["fields"][name]) for form in some))
        console.print()
        console.print(table)
    for record in records:
        if not record["fields"]:
            console.print(f"\n{record['file']}: {record['status']}. {record['reason']}")


def run_demo(output: Path) -> None:
    samples = sorted((FORM / "samples").iterdir())
    say(f"Sending {counted(len(samples), 'sample page')} through Inkrow's API, queue and workers.")
    say("The samples are synthetic: made-up applicants, written by a program and not by hand.")
    with _service() as client:
        export = f"/batches/{_read_samples(client, samples)}/export"
        records = [json.loads(line) for line in client.get(export, params={"format": "jsonl"}).iter_lines()]
        rows = client.get(export, params={"format": "csv"}).content
    _show(records)
    if failed := [record for record in records if record["status"] == "failed"]:
        raise InkrowError(f"A sample could not be read: {failed[0]['reason']} `inkrow doctor` may say more.")
    try:
        output.write_bytes(rows)
    except OSError as error:
        raise InkrowError(f"Cannot write {output}: {error.strerror}. Name another file with -o.") from None
    doubts = [field["needs_review"] for record in records for field in record["fields"].values()]
    say(f"\n{sum(doubts)} of {len(doubts)} values are marked ? for a person to check.")
    say(f"Wrote {counted(len(records), 'row')} to {output}", "bold")
    say(NEXT_STEPS)
