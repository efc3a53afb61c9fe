"""What release 99f79ed promised still holds, and what its users stored still opens."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import CHECKOUT
from tests.files.helpers import INKROW
from tests.guards.record_release import PERSON, promises
from tests.service.harness import Service, environment, inkrow

RELEASE = Path(__file__).with_name("release")
API = "/api/v1"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    restored = Service(tmp_path_factory.mktemp("release"))
    done = inkrow("restore", RELEASE / "backup.zip", "--data", restored.data)
    assert done.returncode == 0, done.stderr
    with restored:
        yield restored


@pytest.fixture(scope="module")
def batch_id(service):
    return service.client.get(f"{API}/batches").json()["items"][0]["id"]


def old_part(new, old):
    """`new` without the keys that were added since."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: old_part(value, old[key]) for key, value in new.items() if key in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return [old_part(*pair) for pair in zip(new, old, strict=True)]
    return new


def test_every_command_flag_route_and_setting_is_still_there(service):
    today = promises(service.client)
    gone = [
        (name, missing)
        for kind, promised in json.loads((RELEASE / "promises.json").read_text()).items()
        for name, parts in promised.items()
        if (missing := set(parts) - set(today[kind].get(name, ()))) or name not in today[kind]
    ]
    assert gone == []


def test_a_backup_exports_the_same_rows(service, batch_id):
    def table(content):
        return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))

    assert table(service.client.get(f"{API}/batches/{batch_id}/export").content) == table(
        (RELEASE / "export.csv").read_bytes()
    )
    records = [json.loads(line) for line in (RELEASE / "export.jsonl").read_bytes().splitlines()]
    assert old_part(service.client.records(batch_id), records) == records


def test_its_people_sign_in_and_its_pages_are_read_again_with_the_correction_kept(service, batch_id):
    credentials = {key: PERSON[key] for key in ("name", "password")}
    assert service.client_with().post(f"{API}/session", json=credentials).json()["role"] == "clerk"
    form = service.client.forms(batch_id)[0]
    assert service.client.get(f"{API}/forms/{form['id']}/fields/rank/crop").status_code == 200
    service.client.post(f"{API}/batches/{batch_id}/reread").raise_for_status()
    service.wait(batch_id)
    read, stranger = service.client.records(batch_id)
    assert (read["id"], read["fields"]["rank"]["value"]) == (form["id"], "77")
    assert read["fields"]["programme"]["value"] == form["fields"]["programme"]["value"]
    assert stranger["status"] == "rejected"


@pytest.mark.timeout(900)
def test_the_release_s_own_check_passes():
    check = CHECKOUT / os.environ.get("INKROW_SHARED_RELEASES", "../shared/releases") / "99f79ed" / "check.py"
    if not check.is_file():
        pytest.skip(f"The release's own check is not at {check.resolve()}; set INKROW_SHARED_RELEASES.")
    done = subprocess.run([sys.executable, check, INKROW], env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
