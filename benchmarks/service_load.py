"""Loads a real `inkrow serve` with the bundled form, and checks that it loses nothing and stays flat.

    python -m benchmarks.service_load pages 200 2000
    python -m benchmarks.service_load export 2000 20000

`pages` uploads the bundled synthetic samples, over and over, from four clients at once. It starts its own
PostgreSQL and Redis, and runs with one worker and then with two, for which it needs two idle cores. `export`
fills SQLite with made-up rows and downloads them. It exits with 1 if a target is missed.
"""

import argparse
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import cycle, islice
from pathlib import Path

import psutil
import psycopg
from sqlalchemy import insert

from store.connect import connect
from store.settings import MEGABYTE, Settings
from store.tables import Batch, FieldValue, Form, Page, now
from templates_forms.loading import BUNDLED, load_template
from tests.service import servers
from tests.service.harness import Service

FORM = BUNDLED / "admission"
SAMPLES = sorted((FORM / "samples").iterdir())[:4]
CLIENTS = 4
PAGES_A_BATCH = 125
MAX_GROWTH = 1.2
MAX_MEGABYTES = 1024
MAX_EXPORT_GROWTH_MEGABYTES = 30
POLL_SECONDS = 3
MILLION = 10**6
DATABASE_METERS = """
    SELECT pg_database_size(datname) / 1024.0, pg_wal_lsn_diff(pg_current_wal_lsn(), '0/0') / 1024,
        xact_commit + xact_rollback
    FROM pg_stat_database WHERE datname = current_database()"""


@contextmanager
def peak_memory(processes: list[psutil.Process]) -> Iterator[dict[int, float]]:
    """The most megabytes seen resident in each process while the block runs."""
    peaks, done = dict.fromkeys((process.pid for process in processes), 0.0), threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            for process in processes:
                peaks[process.pid] = max(peaks[process.pid], process.memory_info().rss / MEGABYTE)

    with ThreadPoolExecutor(1) as pool:
        watching = pool.submit(watch)
        try:
            yield peaks
        finally:
            done.set()
        watching.result()


def cpu_seconds(processes: list[psutil.Process]) -> float:
    """With that of the programs which they ran and waited for."""
    seconds = 0.0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def folder_bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def send_and_collect(service: Service, client_number: int, pages: int) -> list[tuple[str, str, dict]]:
    """Each page's name as sent, with the name and values of the row in its place."""
    client, samples = service.client_with(service.token), islice(cycle(SAMPLES), pages)
    files = [(f"{client_number}/{index}/{path.name}", path) for index, path in enumerate(samples)]
    batch_ids = [
        client.upload(
            [(name, path.read_bytes()) for name, path in files[at : at + PAGES_A_BATCH]], "admission"
        )
        for at in range(0, pages, PAGES_A_BATCH)
    ]
    records = []
    for batch_id in batch_ids:
        while client.batch(batch_id)["status"] != "done":
            time.sleep(POLL_SECONDS)
        records += client.records(batch_id)
    return [
        (name, row["file"], {key: field["value"] for key, field in row["fields"].items()})
        for (name, _), row in zip(files, records, strict=True)
    ]


def meters(service: Service, others: dict[str, psutil.Process]) -> dict[str, float]:
    """Readings that only grow. Their rise, divided by the pages, is the cost of a page."""
    found = {
        "time, s": time.perf_counter(),
        "CPU of the workers, s": cpu_seconds(service.workers()),
        "CPU of the API, s": cpu_seconds([psutil.Process(service.process.pid)]),
        **{f"CPU of {name}, s": cpu_seconds([one, *one.children()]) for name, one in others.items()},
        "files stored, kB": folder_bytes(service.data / "files") / 1024,
    }
    if url := service.env.get("INKROW_DATABASE_URL"):
        with psycopg.connect(url) as connection:
            readings = map(float, connection.execute(DATABASE_METERS).fetchone())
        found |= zip(("database, kB", "write-ahead log, kB", "transactions"), readings, strict=True)
    return found


def load(service: Service, sizes: list[int], others: dict[str, psutil.Process]) -> tuple[bool, float]:
    """Gives whether the targets were met, and the time a page at the last size."""
    # Every worker loads its models now, outside the timing.
    warm_up = send_and_collect(service, 0, 2 * len(SAMPLES) * len(service.workers()))
    expected = {Path(name).name: values for name, _, values in warm_up}
    api, workers = psutil.Process(service.process.pid), service.workers()
    times, passed = [], all(expected.values())
    for pages in sizes:
        shares = [len(range(number, pages, CLIENTS)) for number in range(CLIENTS)]
        before = meters(service, others)
        with peak_memory([api, *workers]) as peaks, ThreadPoolExecutor(CLIENTS) as clients:
            parts = list(clients.map(send_and_collect, [service] * CLIENTS, range(CLIENTS), shares))
        costs = {name: (after - before[name]) / pages for name, after in meters(service, others).items()}
        rows = [row for part in parts for row in part]
        right = sum(sent == got and values == expected[Path(sent).name] for sent, got, values in rows)
        print(f"\nWorkers: {len(workers)}. Of {pages} pages, {right} came back once, in order and the same.")
        largest_worker = max(peaks[worker.pid] for worker in workers)
        print(f"Peak memory: {peaks[api.pid]:.0f} MB in the API, {largest_worker:.0f} MB in a worker.")
        report(costs)
        times.append(costs["time, s"])
        passed &= right == pages and max(peaks.values()) < MAX_MEGABYTES
    print(f"Time a page, last size over first: {times[-1] / times[0]:.2f} (target: {MAX_GROWTH} at most)")
    return passed and times[-1] <= MAX_GROWTH * times[0], times[-1]


def report(costs: dict[str, float]) -> None:
    print(f"{'':24}{'a page':>10}  a million pages")
    for name, cost in costs.items():
        divisor, unit = {"s": (3600, "hours"), "kB": (2**20, "GB")}.get(name.rpartition(" ")[2], (1, ""))
        print(f"{name:24}{cost:10.4f}  {cost * MILLION / divisor:,.1f} {unit}", flush=True)


def load_each_way(folder: Path, options: argparse.Namespace) -> bool:
    results = {}
    for workers in options.workers:
        with ExitStack() as stack:
            env, others = {}, {}
            if options.database == "postgresql":
                postgres = stack.enter_context(servers.started(servers.Postgres(durable=True)))
                redis = stack.enter_context(servers.started(servers.Redis(folder)))
                env = {"INKROW_DATABASE_URL": postgres.new_database(), "INKROW_BROKER_URL": redis.url}
                others = {type(one).__name__: psutil.Process(one.process.pid) for one in (postgres, redis)}
            service = stack.enter_context(Service(folder / str(workers), workers, env))
            service.client.add_template(FORM)
            results[workers] = load(service, options.sizes, others)
    print()
    for workers, (_, seconds) in results.items():
        print(f"Workers: {workers}. Pages a minute: {60 / seconds:.0f}.")
    return all(passed for passed, _ in results.values())


def fill(service: Service, batch_id: str, first_id: int, rows: int, names: list[str]) -> None:
    store = connect(Settings(data=service.data, database_url=None, storage_url=None))
    reading = {"confidence": 0.9, "flagged": False, "alternatives": [], "character_confidences": [0.9] * 8}
    with store.db.write() as session:
        made_by = {"request_digest": "", "created_by": "benchmark", "finished_at": now()}
        session.add(Batch(id=batch_id, name=batch_id, template_version_ids=[1], file_count=rows, **made_by))
    for start in range(first_id, first_id + rows, 2000):
        ids = range(start, min(start + 2000, first_id + rows))
        shared = [
            {"id": i, "batch_id": batch_id, "position": i, "file_name": f"{i}.jpg", "status": "ok"}
            for i in ids
        ]
        fields = [
            {"form_id": i, "page_id": i, "batch_id": batch_id, "position": position, "name": name}
            | dict.fromkeys(("text", "machine_value", "value"), f"made up {i}")
            | reading
            for i in ids
            for position, name in enumerate(names)
        ]
        with store.db.write() as session:
            tables = session.connection()
            tables.execute(
                insert(Form), [row | {"page_number": 1, "template_version_id": 1} for row in shared]
            )
            tables.execute(insert(Page), [row | {"number": 1, "form_id": row["id"]} for row in shared])
            tables.execute(insert(FieldValue), fields)


def export(service: Service, sizes: list[int]) -> bool:
    names = [field.name for field in load_template(FORM).template.fields]
    api, peaks_by_format, passed = psutil.Process(service.process.pid), {}, True
    print("format    rows  file MB  API CPU s  API MB")
    for number, rows in enumerate(sizes):
        fill(service, f"rows-{number}", 1 + sum(sizes[:number]), rows, names)
        for format, header_lines in (("csv", 1), ("jsonl", 0), ("xlsx", None)):
            url, size, lines, cpu = f"/api/v1/batches/rows-{number}/export", 0, 0, cpu_seconds([api])
            download = service.client.stream("GET", url, params={"format": format}, timeout=None)
            with peak_memory([api]) as peaks, download as response:
                for chunk in response.raise_for_status().iter_bytes():
                    size, lines = size + len(chunk), lines + chunk.count(b"\n")
            cpu, peak = cpu_seconds([api]) - cpu, peaks[api.pid]
            print(f"{format:6} {rows:7}  {size / MEGABYTE:7.1f}  {cpu:9.1f}  {peak:6.0f}", flush=True)
            passed &= header_lines is None or lines == rows + header_lines
            passed &= peak - peaks_by_format.setdefault(format, peak) <= MAX_EXPORT_GROWTH_MEGABYTES
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["pages", "export"])
    parser.add_argument("sizes", type=int, nargs="+")
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2], help="for pages")
    parser.add_argument(
        "--database", choices=["postgresql", "sqlite"], default="postgresql", help="for pages"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.what == "pages":
            passed = load_each_way(Path(folder), options)
        else:
            with Service(folder, workers=0) as service:
                service.client.add_template(FORM)
                passed = export(service, options.sizes)
    print("Every target is met." if passed else "A target is MISSED.")
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
