"""The service on an office computer that nobody watches."""

import threading

import pytest

from app.api.problems import explain
from app.api.throttle import TokenThrottle
from store.connect import open_store
from store.credentials import ENVIRONMENT_ADMIN
from store.errors import TooManySignIns, Unavailable
from store.settings import Settings
from store.storage import BucketStorage
from store.tables import Garbage
from tests.service import ballots, servers
from tests.service.harness import Service, eventually, inkrow, refusal
from worker.jobs import supervisor

API = "/api/v1"
CODE_PAGE = {"PYTHONIOENCODING": "cp1252"}


@pytest.fixture(scope="module")
def settings(faults):
    return faults.env | CODE_PAGE


def test_a_legacy_code_page_garbles_no_name(service, client):
    batch_id = client.upload([ballots.scan(5, "फारम.png")], "ballot")
    client.wait(batch_id)
    assert [(row["file"], ballots.number_of(row)) for row in client.records(batch_id)] == [("फारम.png", 5)]
    assert str(service.data) in service.log

    def run(*words, **options):
        done = inkrow(*words, "--data", service.data, env=CODE_PAGE, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    client.post(f"{API}/people", json={"name": "सीता", "role": "clerk"}).raise_for_status()
    assert "सीता" in run("people", "list")
    assert str(service.data) in run("doctor")
    run("people", "password", "सीता", input="मेरो लामो पासवर्ड\r\n")
    sign_in = {"name": "सीता", "password": "मेरो लामो पासवर्ड"}
    assert service.client_with().post(f"{API}/session", json=sign_in).status_code == 200


def test_the_service_is_not_ready_while_no_worker_can_start(service, client, faults):
    with faults.broken():
        for worker in service.workers():
            worker.kill()
        eventually(lambda: client.get("/readyz").json().get("failing") == ["workers"], "not ready")
    eventually(lambda: client.get("/readyz").status_code == 200, "ready again")


def test_jobs_that_no_machine_takes_count_as_no_worker(tmp_path, ballot, monkeypatch):
    monkeypatch.setattr(supervisor, "STALL_SECONDS", 0)
    with Service(tmp_path, workers=0, env={"INKROW_PAGE_TIMEOUT_SECONDS": "0.01"}) as service:
        watcher = supervisor.Supervisor(open_store(Settings(data=service.data, workers=0)))
        watcher._sweep()
        assert watcher.workers_can_work()
        service.client.add_template(ballot)
        service.upload([ballots.scan(1)], "ballot")
        watcher._sweep()
        assert not watcher.workers_can_work()

        # Free handwriting is read in another process, which the time limit ends.
        answer = service.client.post(f"{API}/ocr", files={"file": ballots.scan(1)}).raise_for_status()
        (page,) = answer.json()["pages"]
        assert (page["status"], "limit of 0.01 seconds" in page["reason"]) == ("failed", True)
        assert service.workers() == []


def test_guessing_tokens_is_throttled_and_locks_nobody_out(service, client):
    clerk = service.client_as("clerk")
    answers = [
        client.get(f"{API}/batches", headers={"Authorization": f"Bearer guess-{number}"})
        for number in range(12)
    ]
    assert list(map(refusal, answers)) == [(401, "invalid_token")] * 10 + [(429, "too_many_sign_ins")] * 2
    assert [one.get(f"{API}/batches").status_code for one in (clerk, client)] == [200, 200]


def test_a_right_guess_of_the_admin_token_shows_nothing_once_throttled():
    throttle = TokenThrottle(2)
    for secret in ("stale", "stale", "stale", "another"):
        throttle.note("192.0.2.1", secret, None)
    with pytest.raises(TooManySignIns):
        throttle.note("192.0.2.1", "the right one", ENVIRONMENT_ADMIN)
    throttle.note("192.0.2.2", "the right one", ENVIRONMENT_ADMIN)


def test_a_missing_bucket_is_an_outage_that_is_named(monkeypatch):
    with servers.bucket() as (variables, _):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        with pytest.raises(FileNotFoundError):
            BucketStorage("forms/inkrow").read("missing")
        for use in (lambda files: files.put_bytes("key", b"page"), lambda files: files.read("key")):
            with pytest.raises(Unavailable, match='bucket "misspelt" does not exist') as raised:
                use(BucketStorage("misspelt/inkrow"))
            assert explain(raised.value).status_code == 503


def test_no_checkpoint_of_sqlite_runs_beside_another_connection_s_commit(tmp_path):
    """That is the race of the WAL-reset bug. Left to itself, SQLite goes ahead after a second of waiting."""
    one, other = (open_store(Settings(data=tmp_path)).db for _ in range(2))
    checkpoint = threading.Thread(target=other.forget_deleted)
    with one.write() as session:
        session.add(Garbage(key="kept"))
        session.flush()
        checkpoint.start()
        checkpoint.join(2)
        assert checkpoint.is_alive()
    checkpoint.join()
    assert (tmp_path / "inkrow.db-wal").stat().st_size == 0
    with other.read() as session:
        assert session.get(Garbage, 1).key == "kept"
