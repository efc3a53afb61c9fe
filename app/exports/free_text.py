"""Free handwriting as plain text, JSON Lines or a Word document."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import Literal

from app.exports.text import jsonl_chunks
from worker.freehand.records import FreePage

TextFormat = Literal["text", "jsonl", "docx"]

TEXT_MEDIA_TYPES: dict[TextFormat, str] = {
    "text": "text/plain; charset=utf-8",
    "jsonl": "application/x-ndjson",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
}

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def free_text_chunks(format: TextFormat, pages: Iterable[FreePage], *, one_line: bool) -> Iterator[bytes]:
    """With `one_line`, each picture gives one line, even an empty one, so that the lines match the files."""
    if format == "jsonl":
        yield from jsonl_chunks(pages)
    elif format == "docx":
        texts = [page.text for page in pages]
        yield word_document(["\n".join(texts)] if one_line else texts)
    else:
        for number, page in enumerate(pages):
            yield (("\f\n" if number and not one_line else "") + page.text + "\n").encode()


def word_document(pages: Iterable[str]) -> bytes:
    """A paragraph for each line of text, and a new page for each page."""
    import docx  # only here: it slows every start
    from docx.oxml.ns import qn
    from docx.shared import Mm, Pt

    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    document.sections[0].page_width, document.sections[0].page_height = Mm(210), Mm(297)
    normal = document.styles["Normal"]
    normal.font.name, normal.paragraph_format.space_after = "Calibri", Pt(0)
    # Word takes Devanagari from the font for complex scripts.
    normal.element.rPr.rFonts.set(qn("w:cs"), "Nirmala UI")
    for number, text in enumerate(pages):
        for place, line in enumerate(text.splitlines() or [""]):
            paragraph = document.add_paragraph(_NOT_IN_XML.sub("", line))
            if number and not place:
                paragraph.paragraph_format.page_break_before = True
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()
