"""Tells what a file is by its content. Names lie: phones call HEIC files `.jpg`."""

import re
from typing import IO, Literal

from templates_forms.pictures.errors import UnreadableFile

Kind = Literal["image", "pdf", "zip"]

_IMAGE_START = re.compile(
    rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|II[*+]\0|MM\0[*+]|BM.{4}\0{4}|RIFF.{4}WEBP|P[456]\s"
    rb"|\0\0\0\x0cjP  |.{4}ftyp(hei[cmsx]|hev[cmsx]|m[is]f1|avi[fs])",
    re.DOTALL,
)
# Mail programs and web servers leave their headers in front of a PDF.
_LONGEST_PDF_PREFIX = 64 * 1024


def pdf_start(stream: IO[bytes]) -> int:
    """Where the PDF header stands, or -1."""
    stream.seek(0)
    return stream.read(_LONGEST_PDF_PREFIX).find(b"%PDF-")


def is_jpeg(stream: IO[bytes]) -> bool:
    stream.seek(0)
    return stream.read(3) == b"\xff\xd8\xff"


def file_kind(stream: IO[bytes]) -> Kind:
    stream.seek(0)
    head = stream.read(32)
    if not head:
        raise UnreadableFile("The file is empty. Copy or scan it again.")
    if _IMAGE_START.match(head):
        return "image"
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")):
        return "zip"
    if head.startswith((b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b")):
        raise UnreadableFile("Of the archives, only ZIP can be read. Unpack this one first.")
    if pdf_start(stream) >= 0:
        return "pdf"
    raise UnreadableFile("The file is not a picture, a PDF or a ZIP. Save the page as JPEG, PNG or PDF.")
