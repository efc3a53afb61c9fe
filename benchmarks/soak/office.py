"""Those who use the service meanwhile: an uploader, a scanner, a clerk, and a system that keeps a copy."""

import functools
import random
import threading
import time
from collections import Counter
from contextlib import suppress
from queue import Queue

import httpx

from tests.service import ballots
from tests.service.clients import Follower

API = "/api/v1"
PAUSE_SECONDS = 0.5
COMPARED = ("file", "page", "status", "reason")


@functools.cache
def _content(numbers):
    return ballots.scan(*numbers)[1] if len(numbers) == 1 else ballots.stack(numbers)[1]


def insist(request, *arguments, **options):
    """Sends a request again until the server has answered it."""
    while True:
        with suppress(httpx.TransportError):
            return request(*arguments, **options)
        time.sleep(PAUSE_SECONDS)


class Office:
    def __init__(self, client, folder, receiver, seed):
        self.client, self.folder, self.receiver, self.dice = client, folder, receiver, random.Random(seed)
        hook = client.post(f"{API}/webhooks", json={"url": receiver.url, "allow_private": True})
        self.secret = hook.raise_for_status().json()["secret"]
        self.follower, self.messages, self.sent, self.faults = Follower(), [], [], []
        self.forms_seen = set()
        self._uploads, self._scans, self._to_review = Queue(), Queue(), Queue()
        self._closed = threading.Event()
        self._following = self._start(self._follow)
        for queue, work in (
            (self._uploads, self._upload),
            (self._scans, self._scan),
            (self._to_review, self._review),
        ):
            self._start(self._work_off, queue, work)

    def bring_file(self):
        """A picture, or a PDF of two pages, by one of the two ways."""
        numbers = tuple(self.dice.sample(range(2**ballots.BITS), self.dice.choice((1, 1, 1, 2))))
        way, queue = self.dice.choice((("upload", self._uploads), ("scan", self._scans)))
        name = f"{way}-{len(self.sent)}.{'png' if len(numbers) == 1 else 'pdf'}"
        self.sent += [(name, page, number) for page, number in enumerate(numbers, 1)]
        queue.put((name, _content(numbers)))

    def is_idle(self):
        return not any(queue.unfinished_tasks for queue in (self._uploads, self._scans, self._to_review))

    def close(self):
        self._closed.set()
        self._following.join()
        self.follower.catch_up(self.client)

    def _start(self, work, *arguments):
        def run():
            try:
                work(*arguments)
            except Exception as error:
                self.faults.append(repr(error))

        (thread := threading.Thread(target=run, daemon=True)).start()
        return thread

    def _work_off(self, queue, work):
        while True:
            work(*queue.get())
            queue.task_done()

    def _upload(self, name, content):
        key = {"Idempotency-Key": name}
        insist(self.client.post_files, [(name, content)], "ballot", headers=key).raise_for_status()

    def _scan(self, name, content):
        """It pauses in the middle of each file, at times for longer than the folder's quiet time."""
        with (self.folder / "ballot" / name).open("wb", buffering=0) as file:
            file.write(content[: len(content) // 2])
            time.sleep(self.dice.uniform(0, 2))
            file.write(content[len(content) // 2 :])

    def _review(self, form):
        route = f"{API}/forms/{form['id']}"
        if self.dice.random() < 0.2:
            # One that is sent again finds its work done, and gets a 404.
            for step in (f"{route}/trash", f"{API}/trash/forms/{form['id']}/restore"):
                assert insist(self.client.post, step).status_code in (204, 404)
        for name, field in form["fields"].items():
            if field["needs_review"]:
                body = {"value": f"seen {form['id']}"} if name == "note" else {}
                insist(self.client.patch, f"{route}/fields/{name}", json=body).raise_for_status()

    def _follow(self):
        while not self._closed.wait(PAUSE_SECONDS):
            insist(self.follower.catch_up, self.client, limit=7)
            for form in list(self.follower.forms.values()):
                if form["fields"] and form["id"] not in self.forms_seen:
                    self.forms_seen.add(form["id"])
                    self._to_review.put((form,))
            self.messages += self.receiver.taken(self.secret)

    def batches(self):
        found = []
        while page := self.client.get(f"{API}/batches?limit=500&offset={len(found)}").json()["items"]:
            found += page
        return found

    def unannounced(self, batches):
        heard = {(message["type"], message["data"]["id"]) for message in self.messages}
        return {(event, one["id"]) for one in batches for event in ("batch.read", "batch.reviewed")} - heard

    def verdicts(self):
        """Each promise, with the number of times that it was broken."""
        batches = self.batches()
        rows = [row for batch in batches for row in self.client.records(batch["id"])]
        read = Counter(
            (row["file"], row["page"], (row["fields"] and ballots.number_of(row)) or 0) for row in rows
        )
        exported = {_essence(row) for row in rows}
        copied = {_essence(form) for form in self.follower.forms.values()}
        scans = {name for name, *_ in self.sent if name.startswith("scan")}
        moved = Counter(path.name for path in (self.folder / "_done").rglob("*.*"))
        return {
            "pages with no row": (Counter(self.sent) - read).total(),
            "rows too many": (read - Counter(self.sent)).total(),
            "corrections lost": sum(_values(row).get("note") != f"seen {row['id']}" for row in rows),
            "rows that differ between the export and the change feed": len(exported ^ copied),
            "webhooks that never came": len(self.unannounced(batches)),
            "scans not moved aside once": len(scans ^ {name for name, times in moved.items() if times == 1}),
            "requests that failed": len(self.faults),
        }


def _values(form):
    return {name: field["value"] for name, field in form["fields"].items()}


def _essence(form):
    return form["id"], *(form[key] for key in COMPARED), *_values(form).items()
