"""A training run: what it needs of the pipeline, and what the terminal shows."""

from collections.abc import Callable
from pathlib import Path
from random import Random

from app.terminal import progress, say
from app.training.calibration.entries import entry_source
from app.training.calibration.samples import lifted_page
from model.training.loop import Progress, Validator, train
from model.training.plan import Plan
from model.training.samples import Source
from model.training.validation import Labelled
from worker.extraction.ink import FieldInk

_STEPS_A_LINE = 100
_VALIDATION_PAGES = 8


def form_fields(corpus: Path, plan: Plan) -> list[Labelled]:
    """The validation writers' entries, as the real pipeline lifts them off synthetic scans and photos."""
    source, random = entry_source(corpus, plan.script), Random(0)
    fields = [field for _ in range(_VALIDATION_PAGES) for field in lifted_page(source, random)]
    if plan.cells:
        return [pair for ink, text in fields for pair in _labelled_cells(ink, text)]
    return [(ink.crops[0], text) for ink, text in fields if len(ink.crops) == 1 and not ink.doubts]


def _labelled_cells(ink: FieldInk, text: str) -> list[Labelled]:
    filled, letters = [cell for cell in ink.cells if cell is not None], text.replace(" ", "")
    return list(zip(filled, letters, strict=True)) if len(filled) == len(letters) else []


def train_with_progress(
    plan: Plan, source_at: Callable[[int], Source], validate: Validator, run: Path, minutes: float | None
) -> Progress:
    shown = 0

    def validate_aloud(model: Path) -> dict[str, float]:
        scores = validate(model)
        say("Validation CER: " + ", ".join(f"{name} {cer:.1%}" for name, cer in scores.items()))
        return scores

    with progress("Training", plan.steps) as advance:

        def report(reached: Progress) -> None:
            nonlocal shown
            advance(reached.step - shown)
            shown = reached.step
            # Long runs are mostly watched through a log file, which has no bar.
            if shown % _STEPS_A_LINE == 0:
                say(f"Step {shown:,} of {plan.steps:,}: loss {reached.loss:.3f}")

        seconds = None if minutes is None else 60 * minutes
        return train(plan, source_at, validate_aloud, run, seconds=seconds, report=report)
