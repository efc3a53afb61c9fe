"""Kills the server and its workers at random while files arrive by upload and by watched folder.

    python -m benchmarks.soak sqlite
    python -m benchmarks.soak postgresql

The second starts its own PostgreSQL and Redis. The pages are synthetic, and each spells a number in check
boxes. It exits with 1 unless every page has exactly one row, a client of /changes ends with the rows of the
export, and every webhook arrives. It needs Linux and the `test` extra.
"""

import argparse
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

from benchmarks.soak.office import API, Office, insist
from benchmarks.soak.processes import Server
from tests.service import ballots, servers
from tests.service.clients import Receiver
from tests.service.harness import TOKEN, Client, environment, eventually

VICTIMS = {"a worker": 2, "the server": 1, "everything": 1}
SETTINGS = {
    "INKROW_ADMIN_TOKEN": TOKEN,
    "INKROW_LEASE_SECONDS": "5",
    "INKROW_WATCH_QUIET_SECONDS": "0.5",
    "INKROW_SPOT_CHECK_SHARE": "0",
}
REFUSED_WEBHOOKS = 0.1
HASTY_KILLS = 0.25
"""These come at once, often during a start. The others wait until one more form has been read."""
PROGRESS_SECONDS = 20
END_SECONDS = 900


def storm(server, office, kills, dice):
    done = Counter()
    while done.total() < kills and not office.faults:
        office.bring_file()
        if dice.random() > HASTY_KILLS:
            with suppress(AssertionError):
                before = len(office.forms_seen)
                eventually(lambda before=before: len(office.forms_seen) > before, "a form", PROGRESS_SECONDS)
            office.bring_file()
        time.sleep(dice.expovariate(1.5))
        assert server.process.is_alive(), "The server ended by itself."
        workers = server.workers()
        (victim,) = dice.choices(list(VICTIMS), list(VICTIMS.values())) if workers else ["the server"]
        if victim == "a worker":
            dice.choice(workers).kill()
        else:
            for process in (server.process, *(workers if victim == "everything" else ())):
                process.kill()
            server.process.join()
            server.start()
        done[victim] += 1
        if done.total() % 10 == 0:
            print(
                f"{done.total()} kills, {len(office.sent)} pages, {len(office.forms_seen)} read", flush=True
            )
    return done


def settle(office):
    """Waits for the end. A page that three kills met is a failed row, and is retried as a clerk would."""
    retried, deadline = 0, time.monotonic() + END_SECONDS
    while time.monotonic() < deadline and not office.faults:
        time.sleep(5)
        quiet = office.is_idle() and not any((office.folder / "ballot").iterdir())
        batches = insist(office.batches)
        for batch in batches:
            if batch["status"] == "done" and batch["counts"]["failed"]:
                retried += batch["counts"]["failed"]
                office.client.post(f"{API}/batches/{batch['id']}/retry").raise_for_status()
        finished = all(batch["review_complete"] and not batch["counts"]["failed"] for batch in batches)
        if quiet and finished and not office.unannounced(batches):
            break
    office.close()
    return retried


def soak(folder, options, stack):
    settings, dice, port = dict(SETTINGS), random.Random(options.seed), servers.free_port()
    if options.database == "postgresql":
        settings["INKROW_DATABASE_URL"] = stack.enter_context(
            servers.started(servers.Postgres())
        ).new_database()
        settings["INKROW_BROKER_URL"] = stack.enter_context(servers.started(servers.Redis(folder))).url
    (scans := folder / "scans").joinpath("ballot").mkdir(parents=True)
    words = ("serve", "--port", port, "--data", folder / "data", "--workers", 2, "--watch", scans)
    server = Server(words, environment(**settings), folder / "serve.log")
    stack.callback(server.stop)
    receiver = stack.enter_context(Receiver(lambda: 503 if random.random() < REFUSED_WEBHOOKS else 204))
    headers = {"Authorization": f"Bearer {TOKEN}"}
    client = Client(base_url=f"http://127.0.0.1:{port}", headers=headers, timeout=120, trust_env=False)
    insist(client.add_template, ballots.write_template(folder / "ballot"))

    office = Office(client, scans, receiver, options.seed)
    kills = storm(server, office, options.kills, dice)
    receiver.answer = lambda: 204
    retried = settle(office)
    print("Killed:", ", ".join(f"{victim} {times} times" for victim, times in kills.items()))
    print(f"{len(office.sent)} pages in {len(office.batches())} batches; {retried} failed and were retried.")
    print(f"{len({one['id'] for one in office.messages})} webhooks came, in {len(receiver.requests)} tries.")
    verdicts = office.verdicts()
    for promise, broken in verdicts.items():
        print(f"{broken:5} {promise}")
    print(*office.faults, sep="\n", end="")
    return not any(verdicts.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("database", choices=["sqlite", "postgresql"])
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options, folder = parser.parse_args(), Path(tempfile.mkdtemp(prefix="inkrow-soak-"))
    print(
        f"The data and the server's log are in {folder}, and stay there if a promise is broken.", flush=True
    )
    with ExitStack() as stack:
        if not soak(folder, options, stack):
            sys.exit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
