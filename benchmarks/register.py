"""The register, a review step, an export and a deletion, on a service that holds 20,000 forms of 36 fields.

    python -m benchmarks.register sqlite
    python -m benchmarks.register postgresql

The forms are made up and inserted in bulk. Times are those of whole HTTP requests. CPU time is that of the
service and of PostgreSQL together, and is what a request takes on a core that has nothing else to do.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

import psutil
from sqlalchemy import insert, text

from store import backlog, duplicates, identity
from store.connect import Store, connect
from store.settings import Settings
from store.spelling import search_key, sort_key
from store.tables import Backlog, Batch, now
from tests.service import seeding, servers
from tests.service.harness import Service
from worker.recognition.confidence import load_calibration

LARGE, SMALL, FIELDS = 20_000, 2_000, 36
FLAGGED_FRACTION = 0.3
STEPS, REPEATS = 100, 5
MAX_ANSWER_SECONDS, MAX_STEP_GROWTH, MAX_WAIT_SECONDS, MAX_CSV_SECONDS = 0.3, 1.5, 1.0, 5.0

NAMES = ["roll", "student", "student_ne", "marks", *(f"field_{number}" for number in range(4, FIELDS))]
LATIN = "ra ma si ta ha ri ku mar de vi sha nti go pal bi na".split()
DEVANAGARI = "रा म सी ता ह रि कु मार दे वी शा न्ति गो पाल बि ना".split()
VIEWS: dict[str, dict[str, Any]] = {
    "first page": {},
    "last page": {"offset": LARGE - 50},
    "sorted by a name": {"sort": "student"},
    "sorted by a number": {"sort": "marks", "descending": True},
    "filtered": {"where": "marks>=90"},
    "duplicates": {"duplicates": True},
    "search: a roll number": {"q": "27705091"},
    "search: two words": {"q": "sitaku gopalbi"},
    "search: Devanagari": {"q": "शान्तिदेवी"},
    "search: misspelt, in every form": {"q": "kathmendu"},
    "search, sorted": {"q": "rama", "sort": "marks"},
}


def made_up(number: int, chance: random.Random) -> list[str]:
    def word(syllables: Sequence[str]) -> str:
        return "".join(chance.choices(syllables, k=3))

    roll = f"2770 {number % 10_000:04}" if number <= 10_100 else f"3880 {number:05}"
    own = [roll, f"{word(LATIN)} {word(LATIN)}".title(), f"{word(DEVANAGARI)} {word(DEVANAGARI)}"]
    rest = [word(LATIN) if place % 2 else str(chance.randrange(10**6)) for place in range(FIELDS - 5)]
    return [*own, str(chance.randrange(101)), "Kathmandu", *rest]


def bulk_insert(store: Store, table: str, rows: list[dict[str, Any]]) -> None:
    columns = ", ".join(rows[0])
    with store.db.write() as session:
        cursor = session.connection().connection.cursor()
        if store.db.is_sqlite:
            marks = ", ".join("?" * len(rows[0]))
            cursor.executemany(
                f"INSERT INTO {table} ({columns}) VALUES ({marks})", [tuple(r.values()) for r in rows]
            )
        else:
            with cursor.copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(tuple(row.values()))


def fill(store: Store, name: str, ids: range) -> None:
    """One batch of one template, both called `name`."""
    fields = [{"name": field, "box": [40, 15 + 18 * line, 300, 16]} for line, field in enumerate(NAMES)]
    seeding.add_template(store, name, fields, unique=["roll"])
    chance, waiting = random.Random(ids.start), Counter[int]()
    recognizer = load_calibration("latin").model
    with store.db.write() as session:
        lineage = identity.of_template(session, name)
        version = lineage.newest_id
        made = {"request_digest": "", "created_by": "benchmark", "finished_at": now(), "file_count": len(ids)}
        session.add(Batch(id=name, name=name, template=name, template_version_ids=[version], **made))

    def values_of(form: int, values: list[str]) -> Iterator[dict[str, Any]]:
        for position, (field, value) in enumerate(zip(NAMES, values, strict=True)):
            flagged = chance.random() < FLAGGED_FRACTION
            waiting[position] += flagged
            yield {
                "form_id": form, "page_id": form, "batch_id": name, "template_version_id": version,
                "position": position, "name": field, "column_name": field, "revision": 1,
                "text": value, "machine_value": value, "value": value, "confidence": 0.9,
                "alternatives": '["other", "readings"]', "character_confidences": "[0.99, 0.9, 0.8, 0.95]",
                "box": "[40, 15, 300, 16]", "flagged": flagged, "spot_check": False, "form_position": form,
                "lane": backlog.DOUBTFUL if flagged else None,
                "sort_key": sort_key(value) if flagged else None,
                "draw_probability": 1.0 if flagged else 0.02, "recognizer": recognizer,
            }  # fmt: skip

    for start in range(0, len(ids), 1000):
        forms, pages, values = [], [], []
        for form in ids[start : start + 1000]:
            row = made_up(form, chance)
            shared = {"id": form, "batch_id": name, "position": form, "file_name": f"{form}.jpg"}
            shared |= {"status": "needs_review", "template_version_id": version}
            keys = {
                "search_text": " ".join(row).lower(),
                "search_key": search_key([f"{form}.jpg", *row]),
                "source_key": f"{form:064x}:1::0",
                "unique_key": duplicates.unique_key(lineage, version, {"roll": row[0]}),
                "unique_by": duplicates.unique_by(lineage),
            }
            forms.append(shared | keys | {"page_number": 1, "updated_at": "2026-01-01 00:00:00.000000"})
            pages.append(shared | {"number": 1, "form_id": form, "duplicate": False, "template_page": 1})
            values += values_of(form, row)
        for table, rows in (("forms", forms), ("pages", pages), ("field_values", values)):
            bulk_insert(store, table, rows)
    lane = {"batch_id": name, "lane": backlog.DOUBTFUL}
    with store.db.write() as session:
        parts = [
            lane | {"column_name": NAMES[at], "position": at, "open": count} for at, count in waiting.items()
        ]
        session.execute(insert(Backlog), parts)


class Bench:
    def __init__(self, service: Service, roots: list[int]) -> None:
        self.client, self.service, self.passed = service.client, service, True
        self.roots = [psutil.Process(pid) for pid in roots]

    def cpu(self) -> float:
        total = 0.0
        for process in [each for root in self.roots for each in (root, *root.children())]:
            with suppress(psutil.NoSuchProcess):
                total += sum(process.cpu_times()[:4])
        return total

    def measure(self, work: Callable[[], object], repeats: int) -> tuple[float, float]:
        """The mean CPU seconds and the median seconds on the clock."""
        cpu, waits = self.cpu(), []
        for _ in range(repeats):
            started = time.perf_counter()
            work()
            waits.append(time.perf_counter() - started)
        return (self.cpu() - cpu) / repeats, statistics.median(waits)

    def call(self, method: str, route: str, **options: Any) -> Any:
        return self.client.request(method, f"/api/v1{route}", timeout=None, **options).raise_for_status()

    def register(self) -> None:
        print(f"{'register':34} {'forms':>6} {'CPU ms':>7} {'clock ms':>9}")
        for title, query in VIEWS.items():
            ask = partial(self.call, "GET", "/templates/large/register", params=query)
            total = ask().json()["total"]
            cpu, wait = self.measure(ask, REPEATS)
            print(f"{title:34} {total:6} {1000 * cpu:7.0f} {1000 * wait:9.0f}", flush=True)
            self.passed &= total > 0 and cpu <= MAX_ANSWER_SECONDS

    def step(self, batch: str, order: str = "form") -> None:
        """What the browser does for each field: it tops its claims up and saves a value."""
        wanted = {"desk": order, "order": order, "limit": 6}
        item = self.call("POST", f"/batches/{batch}/review/claims", json=wanted).json()["items"][0]
        answer = {"form_id": item["form_id"], "name": item["name"], "value": "7"}
        [outcome] = self.call("POST", "/review/answers", json={"answers": [answer]}).json()["items"]
        assert outcome["code"] is None

    def steps(self, batch: str) -> dict[str, float]:
        costs = {}
        for order in ("form", "field", "reading"):
            self.step(batch, order)
            costs[order] = self.measure(partial(self.step, batch, order), STEPS // 2)[0]
        return costs

    def export(self) -> None:
        for route in ("/batches/large/export", "/templates/large/register/export"):
            before, lines = self.cpu(), self.call("GET", route).content.count(b"\n")
            cpu = self.cpu() - before
            print(f"CSV from {route}: {lines - 1} rows in {cpu:.1f} CPU s", flush=True)
            self.passed &= lines == LARGE + 1 and cpu <= MAX_CSV_SECONDS
        cpu, _ = self.measure(partial(self.call, "GET", "/batches/large/export?format=xlsx"), 1)
        print(f"XLSX of the batch: {cpu:.1f} CPU s", flush=True)
        cpu, _ = self.measure(partial(self.call, "GET", "/templates/large/quality"), REPEATS)
        print(f"The template's figures: {1000 * cpu:.0f} CPU ms", flush=True)

    def writes_beside(self, title: str, method: str, route: str) -> None:
        """Keeps saving a value of the other batch while a long request runs."""
        waits, started = [], time.perf_counter()
        with ThreadPoolExecutor(1) as pool:
            other = self.service.client_with(self.service.token)
            running = pool.submit(other.request, method, f"/api/v1{route}", timeout=None)
            while not running.done():
                waits.append(self.measure(partial(self.call, "PATCH", "/forms/1/fields/marks", json={}), 1))
                time.sleep(0.2)
            running.result().raise_for_status()
        took = time.perf_counter() - started
        cpu, clock = map(max, zip(*waits, strict=True))
        print(
            f"{title}: {took:.1f} s on the clock; the slowest of {len(waits)} writes beside it "
            f"waited {cpu:.2f} CPU s, and {clock:.2f} s on the clock",
            flush=True,
        )
        self.passed &= cpu <= MAX_WAIT_SECONDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("database", choices=["sqlite", "postgresql"])
    with ExitStack() as stack:
        url, roots = None, []
        if parser.parse_args().database == "postgresql":
            postgres = stack.enter_context(servers.started(servers.Postgres()))
            url, roots = postgres.new_database(), [postgres.process.pid]
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        service = stack.enter_context(Service(folder, 0, {"INKROW_DATABASE_URL": url} if url else {}))
        store = connect(Settings(data=service.data, database_url=url, storage_url=None))
        bench, costs = Bench(service, [*roots, service.process.pid]), {}
        for name, ids in (("small", range(1, SMALL + 1)), ("large", range(SMALL + 1, SMALL + LARGE + 1))):
            fill(store, name, ids)
            if url:
                with store.db.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
                    connection.execute(text("VACUUM ANALYZE"))  # Now, or autovacuum does it amid the timing.
            costs[name] = bench.steps(name)
        for order, small in costs["small"].items():
            large = costs["large"][order]
            print(
                f"Review step by {order}: {1000 * small:.0f} CPU ms at {SMALL:,} forms, "
                f"{1000 * large:.0f} at {LARGE:,} ({large / small:.2f} times)"
            )
            bench.passed &= large <= MAX_STEP_GROWTH * small
        bench.register()
        bench.export()
        bench.writes_beside("Into the trash", "POST", "/batches/large/trash")
        bench.writes_beside("Erasing", "DELETE", "/trash/batches/large")
    print("Every target is met." if bench.passed else "A target is MISSED.")
    sys.exit(0 if bench.passed else 1)


if __name__ == "__main__":
    main()
