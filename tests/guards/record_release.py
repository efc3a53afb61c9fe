"""Records what a release promises, for test_release.py. Run it once, with that release's code:

    PYTHONPATH=RELEASE_CHECKOUT python tests/guards/record_release.py tests/guards/release

The data is one synthetic sample of the bundled form with one correction, and one page of another form.
"""

import json
import sys
import tempfile
import zipfile
from pathlib import Path

import typer.main

from app.cli import main
from store.settings import Settings
from templates_forms.loading import BUNDLED
from tests.service.harness import Service, inkrow

PERSON = {"name": "Sample Clerk", "role": "clerk", "password": "only for the release test"}


def commands(group=None, words=()):
    """Each command with its flags."""
    group = group or typer.main.get_command(sys.modules[main.__module__].build_cli())
    found = {" ".join(words): sorted(flag for one in group.params for flag in one.opts if flag[0] == "-")}
    for name, command in getattr(group, "commands", {}).items():
        found |= commands(command, (*words, name))
    return found


def routes(spec):
    """Each route with its query parameters."""
    return {
        f"{method.upper()} {path}": sorted(
            one["name"] for one in operation.get("parameters", ()) if one["in"] == "query"
        )
        for path, operations in spec["paths"].items()
        for method, operation in operations.items()
    }


def promises(client):
    return {
        "commands": commands(),
        "routes": routes(client.get("/openapi.json").raise_for_status().json()),
        "settings": {"INKROW_": sorted(name.upper() for name in Settings.model_fields)},
    }


def record(target):
    samples = BUNDLED / "admission" / "samples"
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        client = service.client
        client.post("/api/v1/people", json=PERSON).raise_for_status()
        batch_id = client.upload([samples / "2-scan.png", samples / "5-other-form.png"], "admission")
        client.wait(batch_id)
        form = client.forms(batch_id)[0]
        client.patch(f"/api/v1/forms/{form['id']}/fields/rank", json={"value": "77"}).raise_for_status()
        for format in ("csv", "jsonl"):
            export = client.get(f"/api/v1/batches/{batch_id}/export", params={"format": format})
            (target / f"export.{format}").write_bytes(export.raise_for_status().content)
        (target / "promises.json").write_text(json.dumps(promises(client), indent=1) + "\n")
        assert inkrow("backup", target / "backup.zip", "--data", service.data).returncode == 0
    assert zipfile.ZipFile(target / "backup.zip").testzip() is None


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
