"""Pages a minute by each way of running Inkrow on two cores, with its cold start and a worker's memory.

    python -m benchmarks.throughput [--pages 120] [--rounds 5]

The pages are synthetic 12-megapixel photos of the bundled form. Nothing else should be running. The commands
are timed whole, with their start; the service from the upload to the export. A shared machine's speed drifts,
so the ways of running take turns, and the median round counts. Exits with 1 on a missed target.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from itertools import cycle, islice
from pathlib import Path

from benchmarks.service_load import FORM, peak_memory
from benchmarks.speed import write_photos
from tests.service.harness import Service

INKROW = str(Path(sys.executable).with_name("inkrow"))
JOBS_SHARE, SERVICE_SHARE, WORKER_MEGABYTES, COLD_SECONDS = 0.9, 0.8, 500, 2.0


def read_side_by_side(inputs: list[Path], jobs: int, pages: int) -> float:
    """The seconds that one `inkrow read` for each input takes, all started at once."""
    start = time.perf_counter()
    commands = [[INKROW, "read", "admission", str(path), "--jobs", str(jobs)] for path in inputs]
    with tempfile.TemporaryFile() as rows:
        runs = [subprocess.Popen(command, stdout=rows, stderr=subprocess.DEVNULL) for command in commands]
        codes = [run.wait() for run in runs]
        seconds = time.perf_counter() - start
        rows.seek(0)
        if any(codes) or rows.read().count(b".jpg,1,") != pages:
            sys.exit("inkrow read did not read every page.")
    return seconds


def serve(photos: list[Path], folder: Path) -> tuple[float, float]:
    """The seconds from upload to export with two workers, and the larger worker's peak megabytes."""
    with Service(str(folder), 2) as service:
        client = service.client
        client.add_template(FORM)

        def send(paths: list[Path]) -> None:
            with ExitStack() as stack:  # Sent from the disk, as a browser or curl does.
                files = [(path.name, stack.enter_context(path.open("rb"))) for path in paths]
                batch_id = client.upload(files, "admission")
            while client.batch(batch_id)["status"] != "done":
                time.sleep(0.25)
            if sum(bool(row["fields"]) for row in client.records(batch_id)) != len(paths):
                sys.exit("The service did not read every page.")

        send(photos[:4])  # A running service has its models loaded.
        with peak_memory(service.workers()) as peaks:
            start = time.perf_counter()
            send(photos)
            return time.perf_counter() - start, max(peaks.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pages", type=int, default=120)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    pages = arguments.pages
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_photos(folder / "form")
        halves = [folder / "first", folder / "second"]
        photos = []
        for number, photo in enumerate(islice(cycle(sorted((folder / "form/pages").iterdir())), pages)):
            half = halves[2 * number // pages]
            half.mkdir(exist_ok=True)
            photos.append(Path(shutil.copy(photo, half / f"{number}.jpg")))
        shutil.rmtree(folder / "form")

        cold = statistics.median(read_side_by_side(photos[:1], 1, 1) for _ in range(5))
        rounds = []
        for number in range(1, arguments.rounds + 1):
            with tempfile.TemporaryDirectory() as data:
                seconds = [read_side_by_side(halves, 1, pages), read_side_by_side([folder], 2, pages)]
                serving, peak = serve(photos, Path(data))
            rates = [60 * pages / taken for taken in (*seconds, serving)]
            print(f"Round {number}, pages a minute:", *(round(rate) for rate in rates), flush=True)
            rounds.append((*rates, peak))
    *rates_by_way, peaks = zip(*rounds, strict=True)
    apart, together, served = map(statistics.median, rates_by_way)
    megabytes = max(peaks)
    print(f"Two runs of one job, side by side: {apart:.0f} pages a minute")
    print(f"--jobs 2: {together:.0f}, or {together / apart:.0%} of that (target: {JOBS_SHARE:.0%})")
    print(f"The service: {served:.0f}, or {served / together:.0%} of --jobs 2 (target: {SERVICE_SHARE:.0%})")
    print(f"A worker's peak memory: {megabytes:.0f} MB (target: under {WORKER_MEGABYTES})")
    print(f"One page from a cold start, median of five: {cold:.2f} s (target: under {COLD_SECONDS:.0f})")
    fast = together >= JOBS_SHARE * apart and served >= SERVICE_SHARE * together
    return 0 if fast and megabytes < WORKER_MEGABYTES and cold < COLD_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
