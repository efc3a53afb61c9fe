"""Messages and progress bars. They go to standard error, so that standard output holds results only."""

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
    with Progress(
        *columns,
        TimeRemainingColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task(description, total=total)
        yield lambda steps=1: bar.advance(task, steps)
