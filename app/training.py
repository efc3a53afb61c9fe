"""A training run as the terminal shows it."""

from collections.abc import Callable
from pathlib import Path

from app.terminal import progress, say
from model.training.loop import Progress, Validator, train
from model.training.plan import Plan
from model.training.samples import Source

_STEPS_A_LINE = 100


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
