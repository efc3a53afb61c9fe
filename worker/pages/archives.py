"""Reads ZIP archives. Entries are unpacked to nameless temporary files, so no name can lead anywhere."""

import io
import struct
import tempfile
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from templates_forms.pictures import LimitExceeded, UnreadableFile
from worker.pages.names import is_litter, natural_key
from worker.pages.records import Limits, in_megabytes
from worker.pages.settings import SETTINGS

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_UNICODE_PATH_FIELD = 0x7075


@contextmanager
def open_zip(stream: IO[bytes], limits: Limits) -> Iterator[zipfile.ZipFile]:
    _check_directory_size(stream, limits)
    try:
        archive = zipfile.ZipFile(stream)
    except Exception as error:  # zipfile raises many kinds of error at damaged bytes
        raise UnreadableFile("The ZIP is cut off or damaged. Copy or download it again.") from error
    with archive:
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise UnreadableFile("This is an office document and not a scan. Save it as PDF.")
        yield archive


def list_entries(archive: zipfile.ZipFile) -> list[tuple[int, str]]:
    """The number and name of each entry that may hold pages, in natural order."""
    entries = []
    for number, info in enumerate(archive.infolist()):
        name = unicodedata.normalize("NFC", _entry_name(info)).replace("\\", "/")
        parts = [part for part in name.split("/") if part not in ("", ".", "..")]
        if not name.endswith("/") and not any(is_litter(part) for part in parts):
            entries.append((number, "/".join(parts)))
    return sorted(entries, key=lambda entry: natural_key(entry[1]))


def unpack_entry(archive: zipfile.ZipFile, number: int, limits: Limits) -> IO[bytes]:
    """A temporary file with the entry's bytes; the caller closes it. zipfile stops at the declared size."""
    info = archive.infolist()[number]
    check_file_size(info.file_size, limits)
    if info.flag_bits & _ENCRYPTED:
        raise UnreadableFile("The ZIP is locked with a password. Unpack it first.")
    # zipfile unpacks the other methods without a bound: a kilobyte of bzip2 can fill the memory.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableFile("The ZIP uses an unusual kind of compression. Unpack it first.")
    unpacked = tempfile.SpooledTemporaryFile(SETTINGS.in_memory_bytes)  # noqa: SIM115
    try:
        for chunk in _chunks(archive, info):
            unpacked.write(chunk)
    except BaseException:
        unpacked.close()
        raise
    return unpacked


def check_file_size(size: int, limits: Limits) -> None:
    if size > limits.file_bytes:
        raise LimitExceeded(
            f"The file is over the limit of {in_megabytes(limits.file_bytes)}. Split it into smaller files."
        )


def too_many_entries(limits: Limits) -> LimitExceeded:
    return LimitExceeded(f"The ZIP is over the limit of {limits.zip_entries:,} entries. Split it.")


def _chunks(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    try:
        with archive.open(info) as entry:
            while chunk := entry.read(2**20):
                yield chunk
    except Exception as error:
        raise UnreadableFile("This file is damaged inside its ZIP. Pack it again.") from error


def _check_directory_size(stream: IO[bytes], limits: Limits) -> None:
    """zipfile reads the whole list of entries into memory, so look at its size first."""
    stream.seek(max(0, stream.seek(0, io.SEEK_END) - 2**16 - 128))
    tail = stream.read()
    end = tail.rfind(b"PK\x05\x06")
    if end < 0 or len(tail) < end + 22:
        return
    entries, size = struct.unpack_from("<HI", tail, end + 10)
    if end >= 76 and tail.startswith(b"PK\x06\x06", end - 76):  # ZIP64 keeps the true figures here
        entries, size = struct.unpack_from("<QQ", tail, end - 76 + 32)
    if entries > limits.zip_entries or size > limits.zip_entries * SETTINGS.directory_bytes_an_entry:
        raise too_many_entries(limits)


def _entry_name(info: zipfile.ZipInfo) -> str:
    """macOS and Linux store UTF-8 without saying so; WinZip and WinRAR put it into an extra field."""
    if info.flag_bits & _UTF8_NAME:
        return info.filename
    extra = info.extra
    while len(extra) >= 4:
        field, length = struct.unpack_from("<HH", extra)
        if field == _UNICODE_PATH_FIELD and length > 5:
            return extra[9 : 4 + length].decode("utf-8", "replace")
        extra = extra[4 + length :]
    try:
        return info.filename.encode("cp437").decode("utf-8")
    except UnicodeError:
        return info.filename
