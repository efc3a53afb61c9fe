"""What `inkrow train --from-corrections` and `--lines` do."""

import signal
from collections.abc import Sequence
from pathlib import Path

from app.terminal import say
from app.training.tuning.examples import LearningError, line_examples
from app.training.tuning.existing import existing_store
from app.training.tuning.learn import Effort
from app.training.tuning.runs import run_tuning
from app.training.tuning.terminal import share_bar, verdict_lines
from inkrow_core.scripts import Script
from model.errors import ModelError
from model.linesets import read_line_set
from store import audit, models
from store.connect import open_store
from store.settings import load_settings


def tune(line_sets: Sequence[Path], script: Script | None, effort: Effort, data: Path | None) -> bool:
    """With no line set, on the reviewed fields. Says whether a model was promoted."""
    try:
        lines = [line for path in line_sets for line in read_line_set(path)]
    except OSError as error:
        raise ModelError(f"Cannot read {error.filename}: {error.strerror}.") from None
    examples = line_examples(lines, script) if line_sets else None
    store = open_store(load_settings(data=data)) if line_sets else existing_store(data)
    # A run that is told to end says so in the database, and the next need not wait for it.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with store.db.write() as session:
        source = "lines" if line_sets else "corrections"
        tuning = models.begin_tuning(session, audit.COMMAND_LINE, source, effort.minutes)

    stages = set()
    with share_bar("Tuning") as show:

        def report(stage: str, share: float) -> None:
            if stage not in stages:
                stages.add(stage)
                say(f"{stage}.")
            show(share)

        verdicts = run_tuning(store, tuning.id, script, examples, effort, report)
    if all(verdict.outcome == "too_few" for verdict in verdicts):
        raise LearningError(max(verdicts, key=lambda verdict: verdict.trained_on).reason)
    for verdict in verdicts:
        print("\n".join(verdict_lines(verdict)))
    promoted = any(verdict.version for verdict in verdicts)
    if promoted:
        say("`inkrow models rollback` undoes this.")
    return promoted
