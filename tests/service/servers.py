"""PostgreSQL, Redis and an S3-compatible server of the tests' own, on loopback with dummy credentials."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import httpx
import psycopg
import redis

from tests.service.harness import environment, eventually

PASSWORD = "only-for-tests"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _program(name, package):
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    assert found, f"The tests need {name}. Install it: sudo apt-get install {package}"
    return str(found)


def _answers(connect):
    try:
        connect()
    except (psycopg.OperationalError, redis.ConnectionError):
        return False
    return True


class Postgres:
    def __init__(self, durable=False):
        self._fsync = "on" if durable else "off"
        # PostgreSQL refuses to run as root, and its own user cannot enter pytest's folders.
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="inkrow-postgres-")), free_port()
        self._options = {"cwd": self.folder, "env": environment(), "stdout": subprocess.DEVNULL}
        (self.folder / "password").write_text(PASSWORD)
        if os.geteuid() == 0:
            self._options |= {"user": "postgres", "group": "postgres", "extra_groups": []}
            for path in (self.folder, self.folder / "password"):
                shutil.chown(path, "postgres")
        arguments = "-D data -U inkrow --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync"
        subprocess.run([_program("initdb", "postgresql"), *arguments.split()], check=True, **self._options)

    def url(self, database):
        return f"postgresql://inkrow:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def start(self):
        arguments = f"-D data -h 127.0.0.1 -p {self.port} -c unix_socket_directories= -c fsync={self._fsync}"
        self.process = subprocess.Popen(
            [_program("postgres", "postgresql"), *arguments.split()],
            stderr=subprocess.DEVNULL,
            **self._options,
        )
        eventually(lambda: _answers(lambda: psycopg.connect(self.url("postgres")).close()), "PostgreSQL")

    def crash(self):
        """An immediate shutdown: the next start must recover from the log."""
        self.process.send_signal(3)
        self.process.wait()

    def new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


class Redis:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"redis://:{PASSWORD}@127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)

    def start(self):
        arguments = ["--bind", "127.0.0.1", "--port", str(self.port), "--requirepass", PASSWORD, "--save", ""]
        self.process = subprocess.Popen(
            [_program("redis-server", "redis-server"), *arguments], cwd=self.folder, stdout=subprocess.DEVNULL
        )
        eventually(lambda: _answers(self.client.ping), "Redis")

    def crash(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def started(server):
    try:
        server.start()
        yield server
    finally:
        server.crash()
        if isinstance(server, Postgres):
            shutil.rmtree(server.folder)


@contextmanager
def bucket():
    """Gives the environment that points Inkrow at it, and a function that lists its keys."""
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", free_port(), verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    try:
        with httpx.Client(base_url=endpoint, trust_env=False, timeout=120) as client:
            client.put("/forms").raise_for_status()
            variables = {
                "INKROW_STORAGE_URL": "s3://forms/inkrow",
                "AWS_ENDPOINT_URL": endpoint,
                "AWS_ACCESS_KEY_ID": "dummy",
                "AWS_SECRET_ACCESS_KEY": "dummy",
                "AWS_DEFAULT_REGION": "us-east-1",
                "AWS_EC2_METADATA_DISABLED": "true",
                "AWS_CONFIG_FILE": os.devnull,
                "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            }
            yield variables, lambda: client.get("/forms?list-type=2").raise_for_status().text
    finally:
        server.stop()
