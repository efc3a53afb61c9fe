"""Loads a real `inkrow serve` on the embedded set-up, and checks that it loses nothing and stays flat.

    python -m benchmarks.service_load pages 200 2000
    python -m benchmarks.service_load export 10000 100000

`pages` uploads the bundled synthetic samples, over and over, from four clients at once. `export` fills the
database with made-up rows and downloads them. It exits with 1 if a target is missed.
"""

import argparse
import json
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import cycle, islice
from pathlib import Path

import psutil
from sqlalchemy import insert

from store.connect import connect
from store.settings import MEGABYTE, Settings
from store.tables import Batch, FieldValue, Form, Page, now
from templates_forms.loading import BUNDLED, load_template
from tests.service.harness import Service

FORM = BUNDLED / "admission"
SAMPLES = sorted((FORM / "samples").iterdir())[:4]
CLIENTS = 4
PAGES_A_BATCH = 125
MAX_GROWTH = 1.2
MAX_MEGABYTES = 1024
MAX_EXPORT_GROWTH_MEGABYTES = 30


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
    return sum(sum(process.cpu_times()[:4]) for process in processes)


def folder_bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def send_and_collect(service: Service, client_number: int, pages: int) -> list[tuple[str, str, dict]]:
    """Each page's name as sent, with the name and fields of the row in its place."""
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
            time.sleep(0.5)
        records += client.records(batch_id)
    return [(name, row["file"], row["fields"]) for (name, _), row in zip(files, records, strict=True)]


def load(service: Service, sizes: list[int]) -> bool:
    # Every worker loads its models now, outside the timing.
    warm_up = send_and_collect(service, 0, len(SAMPLES) * len(service.workers()))
    expected = {Path(name).name: fields for name, _, fields in warm_up}
    api, workers = psutil.Process(service.process.pid), service.workers()
    print("pages  right once  s/page  worker CPU s/page  API CPU s/page  API MB  worker MB  stored kB/page")
    times, passed = [], all(expected.values())
    for pages in sizes:
        shares = [len(range(number, pages, CLIENTS)) for number in range(CLIENTS)]
        before = time.perf_counter(), cpu_seconds(workers), cpu_seconds([api]), folder_bytes(service.data)
        with peak_memory([api, *workers]) as peaks, ThreadPoolExecutor(CLIENTS) as clients:
            parts = list(clients.map(send_and_collect, [service] * CLIENTS, range(CLIENTS), shares))
        after = time.perf_counter(), cpu_seconds(workers), cpu_seconds([api]), folder_bytes(service.data)
        seconds, worker_cpu, api_cpu, stored = ((b - a) / pages for a, b in zip(before, after, strict=True))
        rows = [row for part in parts for row in part]
        right = sum(sent == got and fields == expected[Path(sent).name] for sent, got, fields in rows)
        largest_worker = max(peaks[worker.pid] for worker in workers)
        print(
            f"{pages:5}  {right:10}  {seconds:6.3f}  {worker_cpu:17.3f}  {api_cpu:14.3f}  "
            f"{peaks[api.pid]:6.0f}  {largest_worker:9.0f}  {stored / 1024:14.0f}"
        )
        times.append(seconds)
        passed &= right == pages and max(peaks.values()) < MAX_MEGABYTES
    print(f"Time a page, last size over first: {times[-1] / times[0]:.2f} (target: {MAX_GROWTH} at most)")
    return passed and times[-1] <= MAX_GROWTH * times[0]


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


def export(service: Service, sizes: list[int], field_count: int | None) -> bool:
    names = [field.name for field in load_template(FORM).template.fields][:field_count]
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
    parser.add_argument("--workers", type=int, default=2, help="for pages")
    parser.add_argument("--fields", type=int, help="use only the form's first fields (default: all)")
    options = parser.parse_args()
    reads = options.what == "pages"
    with tempfile.TemporaryDirectory() as folder, Service(folder, options.workers if reads else 0) as service:
        fields = json.loads((FORM / "template.json").read_bytes())["fields"][: options.fields]
        # The checks across fields name some that may be gone.
        service.client.add_template(FORM, **({"fields": fields, "checks": []} if options.fields else {}))
        passed = load(service, options.sizes) if reads else export(service, options.sizes, options.fields)
    print("Every target is met." if passed else "A target is MISSED.")
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
