"""A tuning run of the service: it reports to the database, and stores and promotes what it makes."""

import itertools
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import get_args

from sqlalchemy.exc import DBAPIError

from app.training.tuning.corrections import corrected_examples
from app.training.tuning.examples import Example, LearningError
from app.training.tuning.learn import Effort, Report, learn
from app.training.tuning.verdicts import FEWEST, Verdict
from inkrow_core.errors import InkrowError
from inkrow_core.scripts import Script
from model.tuned import TunedModel, models_in_use, pack_model
from store import garbage, models
from store.connect import Store
from store.storage import require_space
from store.tables import Model, now
from worker.jobs.models import follow_live_models

REPORT_SECONDS = 2
MOST_FIELDS = 5000
# Of the time, and of the progress bar.
_GATHERING = 0.25


def run_tuning(
    store: Store,
    tuning_id: int,
    script: Script | None,
    lines: Sequence[Example] | None,
    effort: Effort,
    show: Report = lambda stage, share: None,
) -> list[Verdict]:
    """Tunes each script that has examples: `lines`, or with None the reviewed fields."""
    deadline = time.monotonic() + 60 * effort.minutes
    with _reporting(store, tuning_id, show) as report:
        follow_live_models(store)
        examples = _gather(store, script, effort, report) if lines is None else lines
        by_script = {one: [e for e in examples if e.ink.field.script == one] for one in get_args(Script)}
        if not examples:
            raise LearningError(
                f"There is no labelled writing to learn from. Tuning needs about {FEWEST} fields."
            )
        verdicts, left = [], len(examples)
        done = _GATHERING if lines is None else 0.0
        # The smaller first, so that the larger gets whatever time is left over.
        for one, own in sorted(by_script.items(), key=lambda item: len(item[1])):
            if own:
                share, left = len(own) / left, left - len(own)
                own_effort = replace(effort, minutes=share * (deadline - time.monotonic()) / 60)
                part = _part_of(report, one, done, share * (1 - done))
                verdict, model = learn(one, own, own_effort, store.settings.scratch, part)
                _keep(store, tuning_id, verdict, model)
                verdicts.append(verdict)
                done += share * (1 - done)
    return verdicts


def _gather(store: Store, script: Script | None, effort: Effort, report: Report) -> list[Example]:
    """The newest reviewed fields, for as long as there is time."""
    until = time.monotonic() + _GATHERING * 60 * effort.minutes
    found = corrected_examples(store, script, lambda share: report("Lifting the fields", _GATHERING * share))
    examples = []
    for example in itertools.islice(found, MOST_FIELDS):
        examples.append(example)
        if time.monotonic() > until and len(examples) > 10 * FEWEST:
            break
    return examples


def _part_of(report: Report, script: Script, start: float, length: float) -> Report:
    return lambda stage, share: report(f"{script.capitalize()}: {stage.lower()}", start + length * share)


def _keep(store: Store, tuning_id: int, verdict: Verdict, model: TunedModel | None) -> None:
    with ExitStack() as stack:
        if model:
            require_space(store.settings.data, store.settings)
            stack.enter_context(garbage.unless_kept(store, key := models.model_key()))
            store.files.put_bytes(key, pack_model(model))
        with store.db.write() as session:
            tuning = models.running_tuning(session, tuning_id)
            tuning.verdicts = [*tuning.verdicts, verdict.model_dump()]
            if model:
                beaten = models_in_use().get(model.script)
                new = Model(script=model.script, version=model.version, key=key)
                models.promote(session, tuning, new, beaten.version if beaten else None)


@contextmanager
def _reporting(store: Store, tuning_id: int, show: Report) -> Iterator[Report]:
    """Writes the progress from a thread, which is also the sign of life, and at last how the run ended."""
    latest = ("Starting", 0.0)
    over, stopped = threading.Event(), threading.Event()

    def write_until_over() -> None:
        while not over.wait(REPORT_SECONDS):
            with suppress(DBAPIError), store.db.write() as session:
                tuning = models.get_tuning(session, tuning_id)
                if not tuning.running:
                    stopped.set()
                    return
                (tuning.stage, tuning.progress), tuning.heard_at = latest, now()

    def report(stage: str, share: float) -> None:
        nonlocal latest
        if stopped.is_set():
            raise LearningError("The tuning was stopped.")
        latest = stage, max(share, latest[1])
        show(*latest)

    def end(status: str, reason: str | None = None) -> None:
        with store.db.write() as session:
            models.end_tuning(session, tuning_id, status, reason)

    threading.Thread(target=write_until_over, daemon=True).start()
    try:
        yield report
    except KeyboardInterrupt:
        end("stopped", "It was interrupted.")
        raise
    except Exception as error:
        # Another error's message may quote what was written on a form.
        known = isinstance(error, InkrowError)
        fault = f"Inkrow met a fault of its own ({type(error).__name__}). The log says where."
        end("failed", str(error) if known else fault)
        raise
    else:
        end("done")
    finally:
        over.set()
