"""Stops a batch in its middle, so that a test can break something at a known moment."""

from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.service import ballots
from tests.service.harness import eventually


class Faults:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.env = {
            "PYTHONPATH": str(Path(__file__).parent / "stand_in"),
            "STAND_IN_FOLDER": str(folder),
            "INKROW_LEASE_SECONDS": "4",
        }

    @contextmanager
    def _flag(self, name):
        (self.folder / name).touch()
        try:
            yield
        finally:
            (self.folder / name).unlink()

    def armed(self):
        return self._flag("armed")

    def broken(self):
        return self._flag("broken")

    def gate(self):
        (self.folder / "held").write_text("")
        return self._flag("gate")

    def held_workers(self, count=1):
        def held():
            pids = (self.folder / "held").read_text().split()
            return len(pids) >= count and pids

        return [psutil.Process(int(pid)) for pid in eventually(held, "a worker to reach the held page")]

    @contextmanager
    def mid_batch(self, client):
        """Gives a batch's id and the worker that is at its third page of five, and stays there meanwhile."""
        with self.gate():
            files = [ballots.stack([1, 2]), ballots.scan(3, "hold.png"), ballots.stack([4, 5], "more.pdf")]
            yield client.upload(files, "ballot"), self.held_workers()[0]


def assert_each_page_once(client, batch_id):
    assert client.wait(batch_id)["counts"]["pages"] == 5
    records = client.records(batch_id)
    assert [record["status"] for record in records] == ["needs_review"] * 5
    assert [(record["file"], record["page"], ballots.number_of(record)) for record in records] == [
        ("stack.pdf", 1, 1),
        ("stack.pdf", 2, 2),
        ("hold.png", 1, 3),
        ("more.pdf", 1, 4),
        ("more.pdf", 2, 5),
    ]
