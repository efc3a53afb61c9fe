"""The start of a run: from a command line to its settings, its processes and the list of its pages."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from app.reading.pool import Lost, Pool, Result
from app.terminal import progress
from inkrow_core.children import usable_cores
from inkrow_core.errors import InkrowError
from store.settings import load_settings
from worker.jobs.limits import page_limits
from worker.pages import Limits, PageRef, UnreadableFile, find_files, list_pages


class InputError(InkrowError):
    code = "no_input"


@dataclass(frozen=True)
class InputPage:
    number: int
    """Its place in the whole run, from 1."""
    path: Path
    ref: PageRef


@dataclass(frozen=True)
class Run:
    pool: Pool
    pages: list[InputPage]
    limits: Limits
    device: Literal["auto", "cpu", "cuda"]

    def read(self, work: Callable[[InputPage], Result], failure: Callable[..., Result]) -> Iterator[Result]:
        """One result for each page, in order. `failure` is the record for a page that could not be read."""
        with progress("Reading", len(self.pages)) as advance:
            for page, result in zip(self.pages, self.pool.map(work, self.pages), strict=True):
                advance()
                if isinstance(result, Lost):
                    yield failure(
                        file=page.ref.file, page=page.ref.page, status="failed", reason=result.reason
                    )
                else:
                    yield result


@contextmanager
def start_run(
    inputs: Sequence[Path], output: Path | None, jobs: int | None, device: str | None
) -> Iterator[Run]:
    settings = load_settings(device=device)
    limits = page_limits(settings)
    with Pool(jobs or usable_cores(), settings.page_timeout_seconds) as pool:
        if settings.device == "cuda":  # say that there is none before any row is written
            list(pool.map(_try_cuda, [None]))
        yield Run(pool, _input_pages(inputs, output, pool, limits), limits, settings.device)


def _try_cuda(_: None) -> None:
    from model.recognizer import load_recognizer

    load_recognizer("latin", "cuda")


def _input_pages(inputs: Sequence[Path], output: Path | None, pool: Pool, limits: Limits) -> list[InputPage]:
    """Every page in reading order. An earlier run's `output` in one of the folders is not an input."""
    for given in inputs:
        try:
            given.stat()
        except OSError as error:
            raise InputError(f"Cannot open {given}: {error.strerror}.") from error
    files = [file for file in find_files(inputs) if not _is_same(file[0], output)]
    if not files:
        raise InputError(f"There are no files in {', '.join(map(str, inputs))}.")
    pages: list[InputPage] = []
    with progress("Finding pages", len(files)) as advance:
        for (path, name), refs in zip(files, pool.map(partial(_list, limits), files), strict=True):
            if isinstance(refs, Lost):
                refs = [PageRef(file=name, error=refs.reason, error_code=UnreadableFile.code)]
            pages += [InputPage(number, path, ref) for number, ref in enumerate(refs, len(pages) + 1)]
            advance()
    return pages


def _is_same(path: Path, output: Path | None) -> bool:
    return output is not None and path.name == output.name and path.resolve() == output.resolve()


def _list(limits: Limits, file: tuple[Path, str]) -> list[PageRef]:
    return list_pages(*file, limits)
