"""What was typed into a fillable PDF, which is exact where a reading of its picture is not."""

import ctypes
from collections.abc import Callable
from contextlib import closing
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from templates_forms.pictures.records import Typed

_BOXES = (raw.FPDF_FORMFIELD_CHECKBOX, raw.FPDF_FORMFIELD_RADIOBUTTON)
_LISTS = (raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)
_UNSEEN = raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW
_PASSWORD = 1 << 13
_GRID = 100_000
"""PDFium maps a point to whole pixels only, so it is asked about a page of this many."""


def typed_values(document: pdfium.PdfDocument, index: int) -> list[Typed]:
    """The page's visible fields that hold a text or are ticked. The document's forms must be set up."""
    if not document.formenv:
        return []
    values = []
    with closing(document[index]) as page:
        for number in range(raw.FPDFPage_GetAnnotCount(page)):
            note = raw.FPDFPage_GetAnnot(page, number)
            try:
                if not raw.FPDFAnnot_GetFlags(note) & _UNSEEN:
                    values += _value(document.formenv, page, note)
            finally:
                raw.FPDFPage_CloseAnnot(note)
    return values


def _value(form: Any, page: pdfium.PdfPage, note: Any) -> list[Typed]:
    kind = raw.FPDFAnnot_GetFormFieldType(form, note)
    if kind in _BOXES:
        return [Typed(_edges(page, note), None)] if raw.FPDFAnnot_IsChecked(form, note) else []
    text = ""
    if kind in _LISTS:
        # A list stores a code for the chosen entry, and shows its label.
        text = "; ".join(
            _string(raw.FPDFAnnot_GetOptionLabel, form, note, option)
            for option in range(raw.FPDFAnnot_GetOptionCount(form, note))
            if raw.FPDFAnnot_IsOptionSelected(form, note, option)
        )
    elif kind != raw.FPDF_FORMFIELD_TEXTFIELD or raw.FPDFAnnot_GetFormFieldFlags(form, note) & _PASSWORD:
        return []
    text = " ".join((text or _string(raw.FPDFAnnot_GetFormFieldValue, form, note)).split())
    return [Typed(_edges(page, note), text)] if text else []


def _string(getter: Callable[..., int], *arguments: Any) -> str:
    units = (raw.FPDF_WCHAR * (getter(*arguments, None, 0) // 2))()
    getter(*arguments, units, ctypes.sizeof(units))
    return bytes(units).decode("utf-16-le", "ignore").replace("\0", "")


def _edges(page: pdfium.PdfPage, note: Any) -> tuple[float, float, float, float]:
    rect = raw.FS_RECTF()
    raw.FPDFAnnot_GetRect(note, rect)
    xs, ys = (ctypes.c_int(), ctypes.c_int()), (ctypes.c_int(), ctypes.c_int())
    raw.FPDF_PageToDevice(page, 0, 0, _GRID, _GRID, 0, rect.left, rect.top, xs[0], ys[0])
    raw.FPDF_PageToDevice(page, 0, 0, _GRID, _GRID, 0, rect.right, rect.bottom, xs[1], ys[1])
    (left, right), (top, bottom) = (sorted(end.value / _GRID for end in ends) for ends in (xs, ys))
    return left, top, right, bottom
