"""Generated requests and damaged files bring no 5xx, crash or hang."""

import io
import json
import os
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import pillow_heif
import pytest

from tests.service import ballots
from tests.service.clients import Receiver
from tests.service.harness import environment, refusal

API = "/api/v1"
EXAMPLES = int(os.environ.get("INKROW_FUZZ_EXAMPLES", 5))
"""For each route. Raise it for a deeper search than CI has time for."""


@pytest.fixture(scope="module")
def settings(postgres):
    # PostgreSQL is the stricter of the two: it refuses NULs and numbers that overflow.
    return {"INKROW_DATABASE_URL": postgres.new_database(), "INKROW_MAX_ATTEMPTS": "1"}


def sound_files():
    page = ballots.page(5).resize((400, 500))
    files = {kind: ballots.encoded(page, kind) for kind in ("JPEG", "PNG", "WEBP", "BMP", "PDF")}
    files["TIFF"] = ballots.encoded(page, "TIFF", save_all=True, append_images=[page], compression="tiff_lzw")
    pillow_heif.from_pillow(page).save(heic := io.BytesIO(), enc_params={"preset": "ultrafast"})
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as opened:
        opened.writestr("a/page.png", files["PNG"])
    return files | {"HEIC": heic.getvalue(), "ZIP": archive.getvalue()}


def damaged_copies(content, dice):
    yield content[:20]
    yield content[: len(content) // 2]
    for region in (
        range(min(200, len(content))),
        range(len(content) - 200, len(content)),
        range(len(content)),
    ):
        copy = bytearray(content)
        for place in dice.sample(region, 8):
            copy[place] = dice.randrange(256)
        yield bytes(copy)


def test_damaged_copies_of_each_kind_all_get_a_row(service, client):
    dice = random.Random(5)
    files = [
        (f"{kind}-{number}", copy)
        for kind, content in sound_files().items()
        for number, copy in enumerate(damaged_copies(content, dice))
    ]
    batch_id = client.upload(files, "ballot")
    client.wait(batch_id)
    records = client.records(batch_id)
    assert list(dict.fromkeys(record["file"].split("/")[0] for record in records)) == [
        name for name, _ in files
    ]
    assert all(record["fields"] or record["reason"] for record in records)
    assert "Job failed" not in service.log


def test_text_that_a_database_cannot_hold_is_refused(client):
    for name in ("a\0b", "\ud800"):
        body = json.dumps({"name": name, "role": "clerk"})
        answer = client.post(f"{API}/people", content=body, headers={"Content-Type": "application/json"})
        assert refusal(answer) == (422, "invalid_request")
    for path in ("batches/a%00", "forms?q=%00", f"forms/{2**70}", f"forms?offset={2**70}"):
        assert refusal(client.get(f"{API}/{path}")) == (422, "invalid_request")


@pytest.fixture
def webhook(client):
    with Receiver() as receiver:
        made = client.post(f"{API}/webhooks", json={"url": receiver.url, "allow_private": True}).json()
        yield made["id"]
        client.delete(f"{API}/webhooks/{made['id']}")


def test_schemathesis_finds_no_server_error(service, client, webhook, tmp_path):
    batch_id = client.upload([ballots.scan(1)], "ballot")
    client.wait(batch_id)
    (form,) = client.forms(batch_id)
    # With real ids, requests get past "not found". Deleting comes last, or it would take them away.
    real = {"batch_id": batch_id, "form_id": form["id"], "page_id": form["pages"][0]["id"]}
    real["webhook_id"] = webhook
    lines = ["[parameters]", *(f'"path.{name}" = {json.dumps(value)}' for name, value in real.items())]
    for paths, name in (("/fields/", "age"), ("/templates/", "ballot")):
        lines += [
            "[[operations]]",
            f'include-path-regex = "{paths}"',
            f'parameters = {{"path.name" = "{name}"}}',
        ]
    # These two could reach another host. They have tests of their own that cannot.
    for path in ("webhooks", "second-reader"):
        lines += ["[[operations]]", f'include-name = "POST {API}/{path}"', "enabled = false"]
    (tmp_path / "schemathesis.toml").write_text("\n".join(lines))
    (tmp_path / "openapi.json").write_bytes(client.get("/openapi.json").content)
    for methods in ("--exclude-method", "--include-method"):
        arguments = (
            f"run openapi.json --url {service.url} {methods} DELETE "
            "--checks not_a_server_error --phases fuzzing "
            f"--max-examples {EXAMPLES} --seed 1 --generation-database none --suppress-health-check all "
            "--request-timeout 100 --no-color"
        )
        done = subprocess.run(
            [
                Path(sys.executable).with_name("schemathesis"),
                *arguments.split(),
                *("--header", f"Authorization: Bearer {service.token}"),
            ],
            cwd=tmp_path,
            env=environment(),
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
    assert '"status": 5' not in service.log
    assert client.get(f"{API}/audit?action=webhook.add").json()["total"] == 1
