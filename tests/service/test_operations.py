"""What whoever runs the service does: start it, watch it, back it up and mend it."""

import csv
import json
import re
import socket
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.specifiers import SpecifierSet

from app.cli.commands.serve import refuse_weak_token
from store.errors import StoreError
from store.settings import Settings
from templates_forms.limits import TemplateLimits
from tests.service import servers
from tests.service.ballots import scan
from tests.service.faults import assert_each_page_once
from tests.service.harness import Client, Program, Service, eventually, inkrow, refusal

API = "/api/v1"
CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def settings(faults):
    return faults.env


def test_the_demo_reads_the_samples_whatever_surrounds_it(tmp_path):
    for name in ("app", "store", "worker", "celery", "kombu", "json", "sqlalchemy", "celeryconfig"):
        (tmp_path / f"{name}.py").write_text("open('imported', 'w')")
    (scratch := tmp_path / "scratch").mkdir()
    nowhere = f"127.0.0.1:{servers.free_port()}"
    env = {"INKROW_DATABASE_URL": f"postgresql://{nowhere}/x", "http_proxy": f"http://{nowhere}"}
    done = inkrow("demo", cwd=tmp_path, env=env | {"TMPDIR": str(scratch)})
    assert done.returncode == 0, done.stderr
    assert "synthetic" in done.stderr
    assert "inkrow read" in done.stderr
    with (tmp_path / "inkrow-demo.csv").open(encoding="utf-8-sig") as written:
        rows = list(csv.DictReader(written))
    assert [row["status"] in ("ok", "needs_review") for row in rows] == [True] * 4 + [False]
    assert all(row["file"] in done.stdout for row in rows)
    assert not (tmp_path / "imported").exists()
    assert not list(scratch.glob("inkrow-*"))


def test_the_first_start_gives_a_token_once_and_a_link_until_there_is_a_password(tmp_path):
    serve = Program(tmp_path, "serve", "--port", 0, "--workers", 0)
    with serve:
        token = eventually(lambda: re.search(r"now:\s+(\S+)", serve.log), "the token")[1]
        url, secret = re.search(r"(http\S+)/#token=(\S+)", serve.log).groups()
        assert url.startswith("http://127.0.0.1:")
        browser = Client(base_url=url, trust_env=False, timeout=60)
        browser.headers["X-CSRF-Token"] = browser.post(f"{API}/session", json={"token": secret}).json()[
            "csrf_token"
        ]
        assert refusal(browser.post_files([scan(1)])) == (409, "no_templates")
        assert browser.post_files([scan(1)], "admission").status_code == 202
        browser.put(f"{API}/session/password", json={"password": "chosen at last"}).raise_for_status()
    assert (tmp_path / "inkrow-data").stat().st_mode & 0o077 == 0
    serve.log_path.unlink()
    with serve:
        url = re.search(r"http\S+", serve.log)[0]
        admin = Client(
            base_url=url, headers={"Authorization": f"Bearer {token}"}, trust_env=False, timeout=60
        )
        assert admin.get(f"{API}/batches").json()["total"] == 1
    assert "inkrow_" not in serve.log.replace(str(tmp_path), "")


def test_a_start_that_cannot_work_says_why(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = inkrow("serve", "--port", taken.getsockname()[1], cwd=tmp_path)
    assert (busy.returncode, "--port" in busy.stderr) == (2, True)
    unset = inkrow("worker", cwd=tmp_path, env={"INKROW_MAX_PAGES": "many"})
    assert (unset.returncode, "INKROW_MAX_PAGES" in unset.stderr) == (2, True)


@pytest.mark.parametrize("token", ["secret", "please-change-this-token", "a" * 30])
def test_a_placeholder_token_is_refused_beyond_loopback(token):
    refuse_weak_token(Settings(admin_token=token), "127.0.0.1")
    with pytest.raises(StoreError, match="INKROW_ADMIN_TOKEN"):
        refuse_weak_token(Settings(admin_token=token), "0.0.0.0")


def test_a_backup_taken_mid_batch_restores_and_finishes(service, faults, tmp_path):
    backup, restored = tmp_path / "backup.zip", Service(tmp_path / "restored", env=faults.env)
    with faults.mid_batch(service.client) as (batch_id, _):
        form = service.client.forms(batch_id)[0]
        service.client.patch(f"{API}/forms/{form['id']}/fields/age", json={"value": "7"}).raise_for_status()
        assert inkrow("backup", backup, "--data", service.data).returncode == 0
    assert "not empty" in inkrow("restore", backup, "--data", service.data).stderr

    damaged = bytearray(backup.read_bytes())
    damaged[zipfile.ZipFile(backup).infolist()[-1].header_offset + 1000] ^= 1
    (tmp_path / "damaged.zip").write_bytes(damaged)
    assert "damaged" in inkrow("restore", tmp_path / "damaged.zip", "--data", restored.data).stderr

    assert inkrow("restore", backup, "--data", restored.data).returncode == 0
    with restored:
        assert_each_page_once(restored.client, batch_id)
        assert restored.client.records(batch_id)[0]["fields"]["age"]["value"] == "7"
        assert restored.client.get(f"{API}/forms/{form['id']}/fields/age/crop").status_code == 200


def test_metrics_and_logs_are_for_machines_and_hold_no_values(service, client):
    batch_id = client.upload([scan(1, "Private Name.png")], "ballot")
    client.wait(batch_id)
    client.forms(batch_id, q="Private")
    metrics = client.get("/metrics").text
    assert re.search(r'inkrow_forms\{status="needs_review"\} [1-9]', metrics)
    assert re.search(r'inkrow_http_requests_total\{route="POST \S*/batches",status="202"\}', metrics)
    lines = [json.loads(line) for line in service.log.splitlines() if line.startswith("{")]
    assert any(line.get("status") == 202 for line in lines)
    assert "Private" not in service.log + metrics


def test_a_full_disk_refuses_an_upload_and_damages_nothing(service, client, tmp_path):
    batch_id = client.upload([scan(1)], "ballot")
    client.wait(batch_id)
    before = client.get(f"{API}/batches").json()
    full = Service(service.folder, workers=0, env={"INKROW_MIN_FREE_MB": str(2**40)})
    full.log_path = tmp_path / "full.log"
    with full:
        assert refusal(full.client.post_files([scan(2)], "ballot")) == (507, "disk_full")
        assert full.client.get("/readyz").json()["failing"] == ["disk"]
        assert full.client.get(f"{API}/batches").json() == before
        assert full.client.delete(f"{API}/batches/{batch_id}").status_code == 204


def test_the_doctor_passes_a_sound_set_up_and_names_a_broken_part(service):
    sound = inkrow("doctor", "--data", service.data)
    assert sound.returncode == 0, sound.stdout
    nowhere = f"user:hidden-word@127.0.0.1:{servers.free_port()}"
    env = {"INKROW_DATABASE_URL": f"postgresql://{nowhere}/x", "INKROW_BROKER_URL": f"redis://{nowhere}/0"}
    broken = inkrow("doctor", "--data", service.data, env=env)
    assert broken.returncode == 1
    assert re.findall(r"FAILED +(\w+) .*(INKROW_\w+)", broken.stdout) == [
        ("database", "INKROW_DATABASE_URL"),
        ("broker", "INKROW_BROKER_URL"),
    ]
    assert "hidden-word" not in broken.stdout + broken.stderr


def test_the_compose_file_and_the_manual_name_real_settings():
    known = {f"INKROW_{name.upper()}" for name in Settings.model_fields}
    known |= {f"INKROW_MAX_TEMPLATE_{name.upper()}" for name in TemplateLimits.model_fields}
    services = yaml.safe_load((CHECKOUT / "docker" / "compose.yaml").read_text())["services"]
    for name in ("api", "worker", "gpu-worker"):
        assert {"INKROW_DATABASE_URL", "INKROW_BROKER_URL"} <= set(services[name]["environment"])
        assert set(services[name]["environment"]) <= known | {"FORWARDED_ALLOW_IPS"}
        for limit in (setting for setting in known if setting.startswith(("INKROW_MAX_", "INKROW_MIN_"))):
            assert services[name]["environment"][limit] == f"${{{limit}:-}}"
    assert [name for name, one in services.items() if "ports" in one] == ["api"]
    assert known <= set(re.findall(r"INKROW_\w+", (CHECKOUT / "docs" / "running.md").read_text()))


def test_the_gpu_image_stays_on_cuda_12():
    install = re.search(
        r'"onnxruntime-gpu\[cuda,cudnn\](.*?)"', (CHECKOUT / "docker" / "Dockerfile").read_text()
    )
    allowed = SpecifierSet(install[1])
    assert ("1.26.0" in allowed, "1.27.0" in allowed) == (True, False)
