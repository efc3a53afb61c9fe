"""Barcodes and QR codes."""

import cv2
import numpy as np
import zxingcpp

from inkrow_core.flags import Flag, Reason
from templates_forms.schema import Field
from templates_forms.values import clean_value
from worker.extraction.lift import FieldPlace, lift_fields
from worker.imaging.warp import widen
from worker.registration.quality import AlignedPage, soften
from worker.results import FieldResult, explained

_LARGEST_VIEW = 1600


def read_barcode(page: AlignedPage, place: FieldPlace) -> FieldResult:
    field = place.field
    texts = _decode(page, field)
    doubt: Flag | Reason | None
    if texts:
        cleaned = clean_value(field, texts[0])
        text, value, doubt = (
            texts[0],
            cleaned.value,
            Flag.SEVERAL_BARCODES if len(texts) > 1 else cleaned.problem,
        )
    else:
        ink = lift_fields(page, [place])[0]
        # A code that is printed on the blank too is removed as print, so it leaves no ink.
        left, top, right, bottom = place.near.box
        preprinted = place.near.printed.place[top:bottom, left:right].mean() > 0.2 * 255
        text = value = ""
        doubt = Flag.BARCODE_UNREADABLE if ink.lines or preprinted or ink.doubts else None
        doubt = Flag.CUT_OFF if Flag.CUT_OFF in ink.doubts else doubt
    return FieldResult(
        text=text,
        value=value,
        confidence=0.999 if doubt is None else 0.5 if text else 0.0,
        needs_review=doubt is not None,
        **explained(doubt),
        alternatives=texts[1:],
        box=field.box,
    )


def _decode(page: AlignedPage, field: Field) -> list[str]:
    """The texts of the codes whose middle lies in the box.

    A label is often stuck on askew, so the view is wider.
    """
    margin = 0.3 * min(field.box[2:])
    region = widen(field.box, margin, margin)
    native = max(page.warp.steps(region))
    for enlargement, sharpening in ((1.3, 0.0), (2.5, 1.5), (2.5, 3.5), (0.8, 0.0)):
        scale = min(native * enlargement, _LARGEST_VIEW / max(region[2:]))
        view = page.warp.view(page.image, region, scale, outside=255)
        if sharpening:
            view = cv2.addWeighted(view, 1 + sharpening, soften(view, enlargement), -sharpening, 0)
        texts = []
        for code in zxingcpp.read_barcodes(view, text_mode=zxingcpp.TextMode.HRI):
            ends = (code.position.top_left, code.position.bottom_right)
            middle = np.mean([(end.x, end.y) for end in ends], axis=0) / scale - margin
            if code.text and (middle >= 0).all() and (middle <= field.box[2:]).all():
                texts.append(code.text)
        if texts:
            return list(dict.fromkeys(texts))
    return []
