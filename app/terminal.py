"""Messages and progress bars. They go to standard error, so that standard output holds results only."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

# No markup: a file name such as "[red].jpg" is text.
console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def printable(text: str) -> str:
    """A user's text without the control characters that could steer a terminal."""
    return "".join("\ufffd" if char < " " or "\x7f" <= char <= "\x9f" else char for char in text)


def say(message: str, style: str | None = None) -> None:
    console.print("\n".join(map(printable, message.split("\n"))), style=style)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def progress(description: str, total: int | None) -> Iterator[Callable[..., None]]:
    """Gives `advance(steps=1)`. The bar shows only on a terminal, and goes away when the work is done."""
    if not console.is_terminal:
        yield lambda steps=1: None
        return

    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    # No thread to redraw it: the reading commands fork while a bar is up.
    with Progress(
        *columns,
        TimeRemainingColumn(),
        console=console,
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(description, total=total)
        drawn = 0.0

        def advance(steps: int = 1) -> None:
            nonlocal drawn
            bar.advance(task, steps)
            if time.monotonic() - drawn > 0.1:
                bar.refresh()
                drawn = time.monotonic()

        yield advance
