"""Whatever dies in the middle of a batch, each page ends as exactly one result."""

import signal
import sqlite3
from contextlib import ExitStack, closing

import psutil
import pytest

from tests.service import servers
from tests.service.ballots import number_of, scan, stack
from tests.service.faults import assert_each_page_once
from tests.service.harness import Program, Service, alive, eventually, refusal

API = "/api/v1"
EMBEDDED_ONLY = pytest.mark.parametrize("service", ["embedded"], indirect=True)
SHARED_ONLY = pytest.mark.parametrize("service", ["shared"], indirect=True)
BOTH = pytest.mark.parametrize("service", ["embedded", "shared"], indirect=True)


@pytest.fixture(scope="module")
def bucket():
    with servers.bucket() as started:
        yield started


@pytest.fixture(scope="module")
def service(request, tmp_path_factory, ballot, faults):
    """Embedded: one `serve`. Shared: an API with no workers on PostgreSQL, Redis and S3, and a `worker`."""
    env = faults.env | {"INKROW_MAX_ATTEMPTS": "2"}
    shared = request.param == "shared"
    if shared:
        env |= request.getfixturevalue("bucket")[0]
        env["INKROW_DATABASE_URL"] = request.getfixturevalue("postgres").new_database()
        env["INKROW_BROKER_URL"] = request.getfixturevalue("redis").url
    with ExitStack() as running:
        api = running.enter_context(Service(tmp_path_factory.mktemp("api"), 0 if shared else 1, env))
        api.programs = [api]
        if shared:
            worker = Program(tmp_path_factory.mktemp("worker"), "worker", "--workers", 1, env=env)
            api.programs.append(running.enter_context(worker))
        api.client.add_template(ballot)
        yield api


@BOTH
def test_a_killed_worker_is_restarted(service, faults):
    with faults.mid_batch(service.client) as (batch_id, worker):
        worker.kill()
    assert_each_page_once(service.client, batch_id)


@EMBEDDED_ONLY
def test_a_killed_api_loses_nothing(service, faults):
    with faults.mid_batch(service.client) as (batch_id, _):
        children = service.workers()
        service.process.kill()
        eventually(lambda: not any(map(alive, children)), "the orphans to end")
    assert_each_page_once(service.start().client, batch_id)


@BOTH
def test_the_whole_service_killed_at_once_resumes(service, faults):
    with faults.mid_batch(service.client) as (batch_id, worker):
        worker.suspend()  # So that it has no moment in which to give its job back.
        for program in service.programs:
            program.process.kill()
        worker.kill()
    for program in service.programs:
        program.start()
    assert_each_page_once(service.client, batch_id)


@BOTH
def test_a_frozen_worker_that_wakes_after_its_lease_saves_nothing(service, faults, tmp_path):
    client = service.client
    with faults.mid_batch(client) as (batch_id, frozen):
        # Not inside a transaction, whose lock would stop everybody: that is another fault.
        eventually(lambda: _freeze_between_writes(frozen, client), "a quiet moment")
    try:
        data = ("--data", service.data if len(service.programs) == 1 else tmp_path / "data")
        with Program(tmp_path, "worker", "--workers", 1, *data, env=service.env):
            assert_each_page_once(client, batch_id)
        form = client.forms(batch_id)[2]
        client.patch(f"{API}/forms/{form['id']}/fields/note", json={"value": "mine"}).raise_for_status()
        before = client.forms(batch_id)
    finally:
        frozen.resume()
    client.wait(client.upload([scan(1)], "ballot"))
    assert client.forms(batch_id) == before
    assert client.get(f"{API}/pages/{form['pages'][0]['id']}/image").status_code == 200


def _freeze_between_writes(worker, client):
    worker.suspend()
    try:
        return client.post(f"{API}/tokens", json={"name": "probe", "role": "clerk"}, timeout=5)
    except Exception:
        worker.resume()
        return None


@BOTH
def test_a_page_that_crashes_its_worker_fails_alone_and_can_be_retried(service, faults):
    client = service.client
    with faults.armed():
        batch_id = client.upload([scan(1), scan(2, "crash.png"), scan(3, "error.png"), scan(4)], "ballot")
        client.wait(batch_id)
    forms = client.forms(batch_id)
    assert [form["status"] for form in forms] == ["needs_review", "failed", "failed", "needs_review"]
    assert "worker stopped" in forms[1]["reason"]
    assert "a private value" not in forms[2]["reason"] + service.programs[-1].log

    client.post(f"{API}/pages/{forms[1]['pages'][0]['id']}/retry").raise_for_status()
    assert client.wait(batch_id)["counts"]["failed"] == 1
    client.post(f"{API}/batches/{batch_id}/retry").raise_for_status()
    client.wait(batch_id)
    assert [number_of(form) for form in client.forms(batch_id)] == [1, 2, 3, 4]


@BOTH
def test_a_batch_deleted_in_the_middle_leaves_no_file(service, faults, request):
    with faults.mid_batch(service.client) as (batch_id, _):
        assert any(batch_id in name for name in _stored_names(service, request))
        service.client.delete(f"{API}/batches/{batch_id}").raise_for_status()
    service.wait(service.upload([scan(1)], "ballot"))
    assert not any(batch_id in name for name in _stored_names(service, request))


def _stored_names(service, request):
    if len(service.programs) > 1:
        return [request.getfixturevalue("bucket")[1]()]
    return [str(path) for path in service.data.rglob("*") if path.is_file()]


@EMBEDDED_ONLY
def test_a_small_batch_is_not_stuck_behind_a_large_one(service, faults):
    with faults.gate():
        large = service.upload([scan(1, "hold.png"), stack(range(8))], "ballot")
        faults.held_workers()
        small = service.upload([scan(1)], "ballot")
    assert service.wait(small)["finished_at"] < service.wait(large)["finished_at"]


@EMBEDDED_ONLY
def test_a_stop_ends_the_workers_and_costs_the_page_no_attempt(service, faults):
    with faults.mid_batch(service.client) as (batch_id, worker):
        service.process.send_signal(signal.SIGINT)  # Every other test stops its service with SIGTERM.
        assert service.process.wait(60) == 0
        assert not alive(worker)
        # Had the stop counted, this death would be the second of two attempts, and the page would fail.
        (faults.folder / "held").write_text("")
        service.start()
        faults.held_workers()[0].kill()
    assert_each_page_once(service.client, batch_id)


@EMBEDDED_ONLY
def test_a_flushed_broker_does_no_harm(service, faults):
    broker = sqlite3.connect(service.data / "broker.db", timeout=60, isolation_level=None)
    with closing(broker), faults.mid_batch(service.client) as (batch_id, _):
        eventually(lambda: broker.execute("DELETE FROM kombu_message").rowcount, "a call to flush")
    assert_each_page_once(service.client, batch_id)


@SHARED_ONLY
def test_redis_flushed_and_killed(service, faults, redis):
    client = service.client
    with faults.mid_batch(client) as (batch_id, _):
        redis.client.flushall()
        redis.crash()
    try:
        assert_each_page_once(client, batch_id)
        assert client.wait(client.upload([scan(6)], "ballot"))["counts"]["needs_review"] == 1
        eventually(lambda: client.get("/readyz").json().get("failing") == ["broker"], "the check to fail")
    finally:
        redis.start()

    def calls_sent():
        return redis.client.info("commandstats").get("cmdstat_lpush")

    client.upload([scan(7)], "ballot")
    eventually(lambda: calls_sent() and not redis.client.llen("inkrow"), "the worker to listen again")


@SHARED_ONLY
def test_postgresql_restarted(service, faults, postgres):
    client = service.client
    with faults.mid_batch(client) as (batch_id, _):
        postgres.crash()
    assert refusal(client.post_files([scan(1)], "ballot")) == (503, "database_unavailable")
    assert client.get("/healthz").status_code == 200
    eventually(lambda: "does not answer" in service.programs[-1].log, "the worker to notice")
    postgres.start()
    assert_each_page_once(client, batch_id)


def test_the_pages_of_one_pdf_spread_over_the_workers(tmp_path, ballot, faults):
    with Service(tmp_path, workers=2, env=faults.env) as service:
        service.client.add_template(ballot)
        with faults.gate():
            batch_id = service.upload([stack([1, 2, 3], "hold.pdf")], "ballot")
            assert set(faults.held_workers(2)) == set(psutil.Process(service.process.pid).children())
        service.wait(batch_id)
        assert [number_of(form) for form in service.client.forms(batch_id)] == [1, 2, 3]


def test_a_page_that_hangs_fails_alone(tmp_path, ballot, faults):
    env = faults.env | {"INKROW_PAGE_TIMEOUT_SECONDS": "10", "INKROW_MAX_ATTEMPTS": "1"}
    with Service(tmp_path, env=env | {"INKROW_LEASE_SECONDS": "30"}) as service, faults.armed():
        service.client.add_template(ballot)
        batch_id = service.upload([scan(1, "hang.png"), scan(2)], "ballot")
        service.wait(batch_id)
        hung, other = service.client.forms(batch_id)
    assert (hung["status"], number_of(other)) == ("failed", 2)
    assert "limit of 10 seconds" in hung["reason"]
