"""Trains a model a little further on a few samples, and rehearses general handwriting meanwhile."""

import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from random import Random

import numpy as np

from inkrow_core.scripts import Script
from model.scripts import HEIGHTS
from model.training.blending import blend, mean
from model.training.general import general_writing
from model.training.loop import Progress, train
from model.training.plan import Plan
from model.training.samples import Source, Writing, scanned_ink
from model.training.validation import Labelled

_RATE = 0.00035
# Runs in another order learn the same lesson with other noise, so their mean reads better and forgets less.
_MOST_RUNS = 3
_OTHER_SEED = 1000
_REACH = 1.2
"""A mean of changes is shorter than each of them, so it is carried this much further."""
_COLUMNS = 1536
_REHEARSED = 0.4
_PASSES = 40
_FEWEST_STEPS = 100
# The first steps compile the network, and say nothing of the pace.
_TIMED_STEPS = (3, 15)


@dataclass(frozen=True)
class Budget:
    seconds: float
    steps: int | None = None
    """Asks for one run of this length. By default the samples decide. Both are shortened to fit the time."""
    seed: int = 1
    one_run: bool = False


class _TooSlow(Exception):
    def __init__(self, seconds_a_step: float, seconds_to_start: float) -> None:
        self.seconds_a_step, self.seconds_to_start = seconds_a_step, seconds_to_start


def tune_network(
    script: Script,
    start: bytes,
    samples: Sequence[Labelled],
    budget: Budget,
    scratch: Path,
    report: Callable[[float], None],
) -> tuple[bytes, int]:
    """The ONNX network that the runs end with, and the number of steps in all.

    No checkpoint is chosen by its score, which would use up the samples that are to judge the result.
    """
    deadline = time.monotonic() + budget.seconds
    own = [Writing(_ink(image), text, variation=0.7, on_paper=True) for image, text in samples]
    general = general_writing(script, "rehearsal")

    def source(random: Random) -> Writing:
        return random.choice(general if random.random() < _REHEARSED else own)

    columns = sum(1.2 * HEIGHTS[script] * each.ink.shape[1] / len(each.ink) for each in own)
    steps = budget.steps or max(_FEWEST_STEPS, round(_PASSES * columns / (_COLUMNS * (1 - _REHEARSED))))
    most_runs = 1 if budget.steps or budget.one_run else _MOST_RUNS
    networks: list[bytes] = []
    steps_taken = 0
    with tempfile.TemporaryDirectory(prefix="tuning-", dir=scratch, ignore_cleanup_errors=True) as folder:
        first = Path(folder, "start.onnx")
        first.write_bytes(start)
        plan = Plan(script, steps, budget.seed, _RATE, _COLUMNS, steps, start_from=first, freeze_norm=True)

        def report_run(share: float) -> None:
            by_time = 1 - (deadline - time.monotonic()) / max(budget.seconds, 1)
            report(min(1.0, max((len(networks) + share) / most_runs, by_time)))

        for number in range(most_runs):
            began, seeded = time.monotonic(), replace(plan, seed=budget.seed + _OTHER_SEED * number)
            network, taken = _run(seeded, source, Path(folder, str(number)), deadline, report_run)
            networks.append(network)
            steps_taken += taken
            if deadline - time.monotonic() < 1.1 * (time.monotonic() - began):
                break
    return blend(start, mean(networks), _REACH) if len(networks) > 1 else networks[0], steps_taken


def _ink(image: np.ndarray) -> np.ndarray:
    """A crop of a form is levelled already."""
    return 255 - image if image.ndim == 3 else scanned_ink(image)


def _run(
    plan: Plan, source: Source, folder: Path, deadline: float, report: Callable[[float], None]
) -> tuple[bytes, int]:
    follow = partial(train, source_at=lambda _: source, validate=lambda _: {"none": 0.0})
    try:
        run = folder / "whole"
        timed = _timing(plan.steps, deadline, report)
        reached = follow(plan, run=run, seconds=deadline - time.monotonic(), report=timed)
    except _TooSlow as pace:
        # The rate must come down before time runs out, so a shorter schedule starts over.
        run, left = folder / "shorter", deadline - time.monotonic()
        steps = max(1, int(0.9 * (left - pace.seconds_to_start) / pace.seconds_a_step))
        plan = replace(plan, steps=steps)
        reached = follow(plan, run=run, seconds=left, report=lambda now: report(now.step / steps))
    return (run / "latest.onnx").read_bytes(), reached.step


def _timing(steps: int, deadline: float, report: Callable[[float], None]) -> Callable[[Progress], None]:
    """Reports progress, and raises _TooSlow early on if the schedule would end after the deadline."""
    times = [time.monotonic()]
    first, last = _TIMED_STEPS

    def timed(reached: Progress) -> None:
        times.append(time.monotonic())
        if reached.step == last:
            pace, to_start = (times[last] - times[first]) / (last - first), times[first] - times[0]
            left = deadline - times[last]
            if (steps - last) * pace > left > 2 * (times[last] - times[0]):
                raise _TooSlow(pace, to_start)
        report(reached.step / steps)

    return timed
