"""Tuning as the terminal shows it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from app.terminal import progress
from app.training.tuning.verdicts import Verdict


@contextmanager
def share_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share of the work that is done."""
    shown = 0
    with progress(description, 100) as advance:

        def show(share: float) -> None:
            nonlocal shown
            advance(int(100 * share) - shown)
            shown = int(100 * share)

        yield show


def verdict_lines(verdict: Verdict) -> list[str]:
    live = f"{verdict.version} is live" if verdict.version else f"{verdict.compared_with} stays live"
    lines = [f"{verdict.script.capitalize()}: {live}. {verdict.reason}"]
    if verdict.steps:
        lines.append(
            f"  Fields: {verdict.trained_on:,} trained on in {verdict.steps:,} steps, "
            f"{verdict.held_back:,} held back, {verdict.skipped:,} skipped"
        )
    changes = {
        "Wrong characters, held back": verdict.error_rate,
        "Wrong fields, held back": verdict.wrong_fields,
        "Wrong characters, general": verdict.general_error_rate,
    }
    return lines + [
        f"  {name:<29}{change.before:6.1%} -> {change.after:.1%}"
        for name, change in changes.items()
        if change
    ]
