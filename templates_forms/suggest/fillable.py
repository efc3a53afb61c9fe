"""Takes the fields that a fillable PDF declares itself."""

import ctypes
import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from templates_forms.pictures.pdf import open_pdf
from templates_forms.suggest.naming import likely_options
from templates_forms.suggest.shapes import Rect, Space, Suggestion, reading_order

# Field flags of the PDF standard.
REQUIRED, MULTILINE, COMB = 1 << 1, 1 << 12, 1 << 24
LISTS = (raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)
UNFILLED = (raw.FPDF_FORMFIELD_PUSHBUTTON, raw.FPDF_FORMFIELD_UNKNOWN, -1)


@dataclass(frozen=True)
class Widget:
    name: str
    tooltip: str
    kind: int
    flags: int
    box: Rect
    export_value: str
    choices: list[str]
    longest: int


def declared_fields(content: bytes, blanks: list[np.ndarray]) -> list[list[Suggestion]]:
    """For each page of a PDF, in the pixels of its blank."""
    with open_pdf(io.BytesIO(content)) as document:
        if not document.formenv:
            document.init_forms()
        if not document.formenv:
            return [[] for _ in blanks]
        pages = [_widgets(document, document[index], blank) for index, blank in enumerate(blanks)]
    return [_fields(widgets, max(blank.shape) / 100) for widgets, blank in zip(pages, blanks, strict=True)]


def _widgets(document: pdfium.PdfDocument, page: pdfium.PdfPage, blank: np.ndarray) -> list[Widget]:
    form = document.formenv
    widgets = []
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        note = raw.FPDFPage_GetAnnot(page, index)
        try:
            kind = raw.FPDFAnnot_GetFormFieldType(form, note)
            if kind in UNFILLED or raw.FPDFAnnot_GetFlags(note) & raw.FPDF_ANNOT_FLAG_HIDDEN:
                continue
            longest = ctypes.c_float()
            raw.FPDFAnnot_GetNumberValue(note, b"MaxLen", longest)
            count = raw.FPDFAnnot_GetOptionCount(form, note) if kind in LISTS else 0
            widgets.append(
                Widget(
                    name=_text(raw.FPDFAnnot_GetFormFieldName, form, note),
                    tooltip=_text(raw.FPDFAnnot_GetFormFieldAlternateName, form, note),
                    kind=kind,
                    flags=raw.FPDFAnnot_GetFormFieldFlags(form, note),
                    box=_box(page, note, blank),
                    export_value=_text(raw.FPDFAnnot_GetFormFieldExportValue, form, note),
                    choices=[_text(raw.FPDFAnnot_GetOptionLabel, form, note, n) for n in range(count)],
                    longest=int(longest.value),
                )
            )
        finally:
            raw.FPDFPage_CloseAnnot(note)
    return [widget for widget in widgets if min(widget.box.width, widget.box.height) > 4]


def _text(getter: Callable[..., int], *arguments: Any) -> str:
    size = getter(*arguments, None, 0)
    buffer = ctypes.create_string_buffer(size)
    getter(*arguments, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), size)
    text = buffer.raw.decode("utf-16-le", "ignore")
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:200]


def _box(page: pdfium.PdfPage, note: Any, blank: np.ndarray) -> Rect:
    """PDFium's own mapping, which knows the page's rotation and crop box."""
    rect = raw.FS_RECTF()
    raw.FPDFAnnot_GetRect(note, rect)
    height, width = blank.shape
    corners = []
    for point in ((rect.left, rect.top), (rect.right, rect.bottom)):
        x, y = ctypes.c_int(), ctypes.c_int()
        raw.FPDF_PageToDevice(page, 0, 0, width, height, 0, *point, x, y)
        corners.append(Rect(x.value, y.value, 0, 0))
    return corners[0].joined(corners[1]).within(blank)


def _fields(widgets: list[Widget], unit: float) -> list[Suggestion]:
    groups: dict[str, list[Widget]] = {}
    fields = []
    for widget in widgets:
        if widget.kind == raw.FPDF_FORMFIELD_RADIOBUTTON:
            groups.setdefault(widget.name, []).append(widget)
        else:
            fields.append(_field([widget], _keys(widget, unit)))
    fields += [_field(group, {"type": "choice", "options": _options(group)}) for group in groups.values()]
    return reading_order(fields)


def _field(widgets: list[Widget], keys: dict[str, Any]) -> Suggestion:
    first = widgets[0]
    if first.flags & REQUIRED:
        keys["required"] = True
    # "form1[0].page1[0].surname[0]" is the surname.
    name = first.name.rsplit(".", 1)[-1].removesuffix("[0]")
    return Suggestion(first.tooltip, reduce(Rect.joined, (widget.box for widget in widgets)), keys, name)


def _options(group: list[Widget]) -> list[dict[str, Any]]:
    values = [widget.export_value for widget in group]
    if "" in values or len({value.casefold() for value in values}) < len(values):
        values = [str(number) for number in range(1, len(group) + 1)]
    return [{"value": value, "box": list(widget.box)} for value, widget in zip(values, group, strict=True)]


def _keys(widget: Widget, unit: float) -> dict[str, Any]:
    if widget.kind == raw.FPDF_FORMFIELD_CHECKBOX:
        return {"type": "checkbox"}
    if widget.kind == raw.FPDF_FORMFIELD_SIGNATURE:
        return {"type": "signature"}
    if choices := list(dict.fromkeys(filter(None, widget.choices))):
        return {"type": "text", "choices": choices}
    is_comb = widget.flags & COMB and 1 <= widget.longest <= min(200, widget.box.width // 4)
    space = Space("box", widget.box, cells=widget.longest if is_comb else None)
    keys = likely_options(space, f"{widget.name} {widget.tooltip}", unit)
    if not widget.flags & MULTILINE:
        keys.pop("lines", None)
    return keys
