import pytest

from tests.service import ballots, servers
from tests.service.faults import Faults
from tests.service.harness import Service


@pytest.fixture(scope="session")
def ballot(tmp_path_factory):
    return ballots.write_template(tmp_path_factory.mktemp("ballot"))


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    return Faults(tmp_path_factory.mktemp("faults"))


@pytest.fixture(scope="module")
def settings():
    """The environment of a module's service. A module overrides this fixture to change it."""
    return {}


@pytest.fixture(scope="module")
def service(tmp_path_factory, ballot, settings):
    with Service(tmp_path_factory.mktemp("service"), env=settings) as running:
        running.client.add_template(ballot)
        yield running


@pytest.fixture
def client(service):
    return service.client


@pytest.fixture(scope="module")
def postgres():
    with servers.started(servers.Postgres()) as server:
        yield server


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with servers.started(servers.Redis(tmp_path_factory.mktemp("redis"))) as server:
        yield server
