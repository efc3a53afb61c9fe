"""Whether a file has been written to its end.

A scanner may pause for a long time in the middle of one, and a network share shows no writer.
"""

import io
import os
import struct
import sys
from pathlib import Path
from typing import IO

_HEAD_BYTES = 16
_TAIL_BYTES = 66_000  # A ZIP's closing record, with the longest comment.
_SHARING_VIOLATION = 32
_MOST_PARTS = 20_000
_STRIPS, _TILES = (273, 279), (324, 325)  # TIFF's tags for where the pixels start, and for their lengths.


def is_whole(path: Path) -> bool:
    """Goes by the file's own structure. A kind that has no such marks counts as whole."""
    if _is_open_elsewhere(path):
        return False
    with path.open("rb") as stream:
        try:
            return _has_its_end(stream)
        except (struct.error, ValueError, OverflowError):
            return False


def _is_open_elsewhere(path: Path) -> bool:
    """Windows refuses to rename a file that a program is writing, also to the name that it has."""
    if sys.platform == "win32":
        try:
            os.rename(path, path)  # noqa: PTH104
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def _has_its_end(stream: IO[bytes]) -> bool:
    head, size = stream.read(_HEAD_BYTES), stream.seek(0, io.SEEK_END)
    # Some programs first make a file of the full size, all zeros.
    if len(head) < _HEAD_BYTES or not any(head):
        return False
    tail = _read(stream, max(0, size - _TAIL_BYTES), _TAIL_BYTES)
    if head.startswith(b"\xff\xd8\xff"):
        return _jpeg_ends(stream)
    if head.startswith(b"\x89PNG"):
        return b"IEND\xaeB`\x82" in tail
    if head.lstrip().startswith(b"%PDF-"):
        return b"%%EOF" in tail[-32:] or tail[-1024:].rstrip(b"\0\r\n ").endswith(b"%%EOF")
    if head.startswith(b"PK"):
        return b"PK\x05\x06" in tail[:-18]
    if head.startswith((b"II*\0", b"MM\0*")):
        return _tiff_ends(stream, size, "<" if head.startswith(b"II") else ">")
    if head.startswith(b"RIFF"):
        return size >= 8 + int.from_bytes(head[4:8], "little")
    if head.startswith(b"BM"):
        return size >= int.from_bytes(head[2:6], "little")
    if head.startswith(b"GIF8"):
        return tail.endswith(b";")
    return _boxes_end(stream, size) if head[4:8] in (b"ftyp", b"jP  ") else True


def _read(stream: IO[bytes], start: int, length: int) -> bytes:
    stream.seek(start)
    return stream.read(length)


def _jpeg_ends(stream: IO[bytes]) -> bool:
    """The end mark must follow the main picture: a thumbnail has one too, and phones append more after it."""
    place = 2
    for _ in range(_MOST_PARTS):
        marker, length = struct.unpack(">HH", _read(stream, place, 4))
        if marker == 0xFFDA:
            last = b""
            while chunk := stream.read(2**20):
                if b"\xff\xd9" in last + chunk:
                    return True
                last = chunk[-1:]
            break
        place += 1 if marker == 0xFFFF else 2 + length
    return False


def _tiff_ends(stream: IO[bytes], size: int, order: str) -> bool:
    """Every page's directory is there, and so are the pixels that it names."""
    (place,) = struct.unpack(f"{order}I", _read(stream, 4, 4))
    for _ in range(_MOST_PARTS):
        (entries,) = struct.unpack(f"{order}H", _read(stream, place, 2))
        if not place or not entries:
            return False
        directory = _read(stream, place + 2, 12 * entries + 4)
        last = {}
        for tag, kind, count, value in struct.iter_unpack(f"{order}HHI4s", directory[: 12 * entries]):
            if tag in _STRIPS + _TILES and count:
                number = struct.Struct(order + ("H" if kind == 3 else "I"))
                end = count * number.size
                if end > 4:
                    (start,) = struct.unpack(f"{order}I", value)
                    value, end = _read(stream, start + end - number.size, number.size), number.size
                (last[tag],) = number.unpack(value[end - number.size : end])
        if not 0 < max(sum(last.get(tag, 0) for tag in tags) for tags in (_STRIPS, _TILES)) <= size:
            return False
        (place,) = struct.unpack(f"{order}I", directory[12 * entries :])
        if not place:
            return True
    return False


def _boxes_end(stream: IO[bytes], size: int) -> bool:
    """HEIC, AVIF and JPEG 2000 are a row of boxes, each with its length, and one holds the picture."""
    place = 0
    for _ in range(_MOST_PARTS):
        length, kind = struct.unpack(">I4s", _read(stream, place, 8))
        if length == 1:
            (length,) = struct.unpack(">Q", stream.read(8))
        if kind in (b"mdat", b"jp2c"):
            return place + length <= size
        if length < 8:
            break
        place += length
    return False
