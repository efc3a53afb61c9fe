"""Where results go. A file appears whole or not at all, and never takes the place of a scan."""

import io
import os
import secrets
import shutil
import signal
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, TypeVar

from app.terminal import printable
from inkrow_core.errors import InkrowError
from templates_forms.pictures import UnreadableFile
from templates_forms.pictures.kinds import file_kind

Format = TypeVar("Format", bound=str)

_BINARY_FORMATS = ("xlsx", "docx")
_OTHER_FORMATS = (".xls", ".ods", ".doc", ".odt", ".pdf", ".xlsx", ".docx", ".csv", ".tsv")


class OutputError(InkrowError):
    code = "cannot_write"


def choose_format(asked: Format | None, path: Path | None, by_suffix: Mapping[str, Format]) -> Format:
    """The format asked for, or else the one that the file's name suggests, or else the first."""
    suffix = path.suffix.lower() if path else ""
    if asked is None and suffix not in by_suffix and suffix in _OTHER_FORMATS:
        raise OutputError(f"Cannot write a {suffix} file. End the name in one of {', '.join(by_suffix)}.")
    return asked or by_suffix.get(suffix) or next(iter(by_suffix.values()))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make the folder {folder}: {error.strerror}.") from error


def write_chunks(stream: IO[bytes], chunks: Iterable[bytes]) -> None:
    for chunk in chunks:
        stream.write(chunk)
        stream.flush()  # a program at the other end of a pipe gets each row as it is read


@contextmanager
def open_output(path: Path | None, format: str, inputs: Sequence[Path] = ()) -> Iterator[IO[bytes]]:
    """Standard output for None or "-". Open it before the work, so that a bad path costs no time."""
    try:
        if path is None or str(path) == "-":
            with _terminal(format) if sys.stdout.isatty() else nullcontext(sys.stdout.buffer) as stream:
                yield stream
        elif path.exists() and not path.is_file():  # a pipe or device; a folder fails here
            with path.open("wb") as stream:
                yield stream
        else:
            _refuse_to_replace_input(path, inputs)
            with _replacing(path.resolve()) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"Cannot write {path or 'the results'}: {error.strerror}.") from error


@contextmanager
def _terminal(format: str) -> Iterator[IO[bytes]]:
    """Holds the results back until the progress bar is gone."""
    if format in _BINARY_FORMATS:
        raise OutputError(f"This format cannot be shown in a terminal. Add -o FILE.{format}.")
    held = io.BytesIO()
    try:
        yield held
    finally:
        for line in held.getvalue().decode("utf-8-sig").replace("\f", "").splitlines():
            sys.stdout.buffer.write(f"{printable(line)}\n".encode())
        sys.stdout.buffer.flush()


def _refuse_to_replace_input(path: Path, inputs: Sequence[Path]) -> None:
    if not path.exists():
        return
    if any(given.exists() and path.samefile(given) for given in inputs):
        raise OutputError(f"{path} is an input too. Give -o another name.")
    try:
        with path.open("rb") as stream:
            kind = file_kind(stream)
    except UnreadableFile:
        return
    # Such as after "-o scans/*.jpg", with the output's name forgotten.
    if kind != "zip" or path.suffix.lower()[1:] not in _BINARY_FORMATS:
        raise OutputError(f"{path} looks like a scan, so it is not replaced. Give -o another name.")


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    partial = path.with_name(f".inkrow-{secrets.token_hex(4)}{path.suffix}")
    # So that a plain `kill` tidies up as Ctrl-C does.
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with partial.open("xb") as stream:
            if path.exists():
                shutil.copymode(path, partial)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
    except BaseException:
        partial.unlink(missing_ok=True)
        raise
    finally:
        signal.signal(signal.SIGTERM, before)
    try:
        partial.replace(path)
    except OSError as error:  # on Windows, while Excel has the old file open
        raise OutputError(
            f"Cannot replace {path}: {error.strerror}. The results are in {partial}."
        ) from error
