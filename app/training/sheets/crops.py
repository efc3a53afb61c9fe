"""Cuts a filled sheet into crops, each labelled with its cell's prompt."""

import functools
import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import cv2
import numpy as np
import zxingcpp

from app.training.sheets.printing import CODE_PREFIX
from inkrow_core.flags import Flag
from templates_forms.loading import load_template
from templates_forms.schema import Field
from worker.imaging.filters import Pyramid, level_at, stretch, stroke_darkness
from worker.imaging.geometry import Box
from worker.pipeline import PreparedTemplate, prepare_template, read_page
from worker.registration.unmatched import is_plainly_blank
from worker.results import FieldResult

_SHEET_CODE = re.compile(re.escape(CODE_PREFIX) + r"(sheet-[0-9a-f]{8})")
_FAULTS = (Flag.STRUCK_OUT, Flag.CUT_OFF, Flag.HIDDEN, Flag.BLOTTED, Flag.TOO_BLURRED, Flag.TOO_SMALL)
# In pixels of the blank: how far the frame may blur into a crop, and how far writing may cross it.
_FRAME, _MOST_SPILL = 3, 6


@dataclass(frozen=True)
class Crop:
    name: str
    """A file name that is the same whenever this picture is read, so that a second reading adds nothing."""
    png: bytes
    text: str


@dataclass
class SheetResult:
    file: str
    page: int
    status: Literal["ok", "blank", "rejected", "failed"]
    reason: str | None = None
    crops: list[Crop] = field(default_factory=list)
    doubtful: int = 0
    """Cells left out because their writing is struck out, cut off or otherwise in doubt."""


def read_sheet(image: np.ndarray, sheets: Path, *, file: str, page: int) -> SheetResult:
    """Only the QR code says which sheet this is: they look too much alike to risk a wrong label."""
    if is_plainly_blank(Pyramid(image)):
        return SheetResult(file, page, "blank", Flag.BLANK_PAGE.reason())
    names = _sheet_names(image)
    if len(names) != 1:
        seen = "several sheets' QR codes" if names else "no collection sheet's QR code that can be read"
        return SheetResult(
            file, page, "rejected", f"It shows {seen}. Retake one whole sheet, sharp and close."
        )
    name = names.pop()
    if not (sheets / name).is_dir():
        return SheetResult(file, page, "rejected", f"This is {name}, whose template is not in {sheets}.")
    template = _prepared(sheets / name)
    outcome = read_page(image, [template], file=file, page=page, device="cpu", keep_image=True)
    if outcome.aligned is None:
        return SheetResult(file, page, "rejected", outcome.result.reason)

    picture = hashlib.sha256(np.ascontiguousarray(image).data).hexdigest()[:12]
    result = SheetResult(file, page, "ok", outcome.result.reason)
    for cell in template.template.fields:
        reading = outcome.result.fields[cell.name]
        if not cell.prompt or not reading.text:
            continue
        if _is_doubtful(cell, reading):
            result.doubtful += 1
        else:
            result.crops.append(Crop(f"{picture}-{cell.name}.png", _cut(outcome.aligned, cell), cell.prompt))
    return result


def _is_doubtful(cell: Field, seen: FieldResult) -> bool:
    given, written = Box(*cell.box), Box(*(seen.box or cell.box))
    spills = max(written.width - given.width, written.height - given.height) > _MOST_SPILL
    return spills or any(fault.code in seen.reason_codes for fault in _FAULTS)


def _cut(aligned: np.ndarray, cell: Field) -> bytes:
    """All that is inside the box, evenly lit. Picking out strokes could lose the dot that makes the label."""
    x, y, width, height = cell.box
    ink = stroke_darkness(aligned[y - 8 : y + height + 9, x - 8 : x + width + 9], height / 4)[10:-10, 10:-10]
    for side in (ink[:_FRAME], ink[-_FRAME:], ink.T[:_FRAME], ink.T[-_FRAME:]):
        # The frame's blur runs all along a side, and a headline written against it does not.
        side[side < 1.5 * np.percentile(side, 15, axis=1, keepdims=True) + 30] = 0
    # Where the paper curls, a corner of the frame may still reach the outermost pixels.
    ink[[0, -1]] = ink[:, [0, -1]] = 0
    return cv2.imencode(".png", 255 - stretch(ink, level_at(ink, 0.5), 255))[1].tobytes()


def _sheet_names(image: np.ndarray) -> set[str]:
    names = _decoded_names(image)
    if not names:  # small, soft or in shadow
        even = 255 - stroke_darkness(image, max(image.shape) / 25)
        scale = max(1, 3200 / max(image.shape))
        large = cv2.resize(even, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
        names = _decoded_names(cv2.addWeighted(large, 2.5, cv2.GaussianBlur(large, (0, 0), 3), -1.5, 0))
    return names


def _decoded_names(image: np.ndarray) -> set[str]:
    codes = zxingcpp.read_barcodes(image, formats=zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCode))
    return {match[1] for code in codes if (match := _SHEET_CODE.fullmatch(code.text))}


@functools.lru_cache(maxsize=4)
def _prepared(folder: Path) -> PreparedTemplate:
    return prepare_template(load_template(folder))
