"""The API in the tests' own process, on both databases, with no workers."""

import csv
import io
import uuid

import pytest
from fastapi.testclient import TestClient

from app.api.application import create_app
from store.connect import open_store
from store.settings import Settings
from tests.service import servers
from tests.service.harness import TOKEN
from worker.jobs.supervisor import Supervisor


class Api(TestClient):
    def ok(self, method, route, **options):
        answer = self.request(method, route, **options)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def forms(self, batch):
        return self.ok("GET", f"/batches/{batch}/forms")["items"]

    def answer(self, form, name, **body):
        return self.ok("PATCH", f"/forms/{form['id']}/fields/{name}", json=body)

    def claim(self, batch, **wanted):
        return self.ok("POST", f"/batches/{batch}/review/claims", json={"limit": 50} | wanted)

    def csv(self, route, **query):
        answer = self.get(route, params=query).raise_for_status()
        return list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))

    def clerk(self, name):
        secret = self.ok("POST", "/tokens", json={"name": f"{name} {uuid.uuid4().hex[:6]}", "role": "clerk"})[
            "secret"
        ]
        return Api(self.app, base_url=str(self.base_url), headers={"Authorization": f"Bearer {secret}"})


@pytest.fixture(scope="package")
def postgres():
    with servers.started(servers.Postgres()) as server:
        yield server


@pytest.fixture(scope="package", params=["sqlite", "postgresql"])
def store(request, tmp_path_factory):
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None
    own = {"database_url": url, "broker_url": None, "storage_url": None, "admin_token": TOKEN}
    opened = open_store(Settings(data=tmp_path_factory.mktemp("data"), spot_check_share=0, **own))
    yield opened
    opened.db.engine.dispose()


@pytest.fixture(scope="package")
def api(store):
    headers = {"Authorization": f"Bearer {TOKEN}"}
    with Api(
        create_app(store, Supervisor(store)), base_url="http://127.0.0.1/api/v1", headers=headers
    ) as client:
        yield client


@pytest.fixture
def name():
    """A template's name that no other test uses."""
    return f"form-{uuid.uuid4().hex[:8]}"


@pytest.fixture(autouse=True)
def renews_at_once(monkeypatch):
    """A renewal that was slow puts off the next one, which would make these tests depend on the clock."""
    monkeypatch.setattr("worker.jobs.learning.CHEAP_SECONDS", float("inf"))
