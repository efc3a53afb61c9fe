"""Starts a real `inkrow serve` for tests and benchmarks."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

TOKEN = "a-token-for-tests-only"
PATIENCE = 120


def eventually(look, what, seconds=PATIENCE, every=0.1):
    """Polls until `look` gives something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(every)
    return found


def environment(**variables):
    """This process's environment, less all that could point Inkrow or a client at a real server."""
    foreign = re.compile(r"INKROW_|AWS_|CELERY_|FSSPEC_|PG|\w+_PROXY$", re.IGNORECASE)
    own = {name: value for name, value in os.environ.items() if not foreign.match(name)}
    return own | {"HF_ENDPOINT": "nowhere"} | variables  # Not an address, so a download fails at once.


def command(*words):
    return [sys.executable, "-P", "-c", "from app.cli.entry import main; main()", *map(str, words)]


def inkrow(*words, env=None, **options):
    """Runs a command to its end."""
    return subprocess.run(
        command(*words), env=environment(**env or {}), capture_output=True, encoding="utf-8", **options
    )


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Program:
    """A long-running `inkrow` command, with its output in a file."""

    def __init__(self, folder, *words, env=None):
        self.folder, self.words, self.env = Path(folder), words, env or {}
        self.folder.mkdir(parents=True, exist_ok=True)
        self.log_path = self.folder / f"{words[0]}.log"
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    @property
    def log(self):
        return self.log_path.read_text(encoding="utf-8", errors="replace")

    def start(self):
        seen = len(self.log) if self.log_path.exists() else 0
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                command(*self.words), env=environment(**self.env), cwd=self.folder, stdout=log, stderr=log
            )

        def started():
            assert self.process.poll() is None, self.log
            return "Ctrl-C stops" in self.log[seen:]

        try:
            eventually(started, "the start")
        except BaseException:
            self.process.kill()
            raise
        return self

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(60)
        finally:
            self.process.kill()

    def workers(self):
        return [child for child in psutil.Process(self.process.pid).children() if alive(child)]


class Client(httpx.Client):
    """An HTTP client with the steps that most tests take."""

    def add_template(self, folder, **changes):
        definition = json.loads((folder / "template.json").read_bytes()) | changes
        names = definition["image"] if isinstance(definition["image"], list) else [definition["image"]]
        blanks = [("image", (name, (folder / name).read_bytes())) for name in names]
        parts = [("template", ("template.json", json.dumps(definition))), *blanks]
        return self.post("/api/v1/templates", files=parts).raise_for_status().json()

    def post_files(self, files, template=None, **options):
        """Each file is a path, or a name with its bytes."""
        parts = [("files", (one.name, one.read_bytes()) if isinstance(one, Path) else one) for one in files]
        return self.post("/api/v1/batches", files=parts, data={"template": template or ""}, **options)

    def upload(self, files, template=None):
        return self.post_files(files, template).raise_for_status().json()["id"]

    def batch(self, batch_id):
        return self.get(f"/api/v1/batches/{batch_id}").raise_for_status().json()

    def wait(self, batch_id, seconds=PATIENCE):
        eventually(lambda: self.batch(batch_id)["status"] == "done", "the batch", seconds, every=0.25)
        return self.batch(batch_id)

    def forms(self, batch_id, **filters):
        answer = self.get(f"/api/v1/batches/{batch_id}/forms", params={"limit": 500} | filters)
        return answer.raise_for_status().json()["items"]

    def records(self, batch_id):
        answer = self.get(f"/api/v1/batches/{batch_id}/export?format=jsonl").raise_for_status()
        return [json.loads(line) for line in answer.content.splitlines()]


class Service(Program):
    def __init__(self, folder, workers=1, env=None):
        self.token, self.data = TOKEN, Path(folder) / "डाटा 100%25? #1"  # Awkward on purpose.
        words = ("serve", "--port", 0, "--data", self.data, "--workers", workers)
        super().__init__(folder, *words, env={"INKROW_ADMIN_TOKEN": TOKEN} | (env or {}))

    def start(self):
        super().start()
        self.url = re.findall(r"Inkrow is at (\S+)", self.log)[-1]
        self.client = self.client_with(self.token)
        self.upload, self.wait = self.client.upload, self.client.wait
        return self

    def client_with(self, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return Client(base_url=self.url, headers=headers, timeout=PATIENCE, trust_env=False)

    def client_as(self, role, name="someone"):
        made = self.client.post("/api/v1/tokens", json={"name": name, "role": role}).raise_for_status()
        return self.client_with(made.json()["secret"])

    def stored_bytes(self):
        """Everything in the data folder, to search for what must not be there."""
        contents = []
        for path in self.data.rglob("*"):
            with suppress(FileNotFoundError, IsADirectoryError):
                contents.append(path.read_bytes())
        return b"".join(contents)


def refusal(response):
    """The status and code of an answer that must be problem details."""
    assert response.headers["content-type"] == "application/problem+json", response.text
    problem = response.json()
    assert problem["status"] == response.status_code
    assert problem["title"]
    assert problem["detail"]
    return response.status_code, problem["code"]
