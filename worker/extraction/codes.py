"""Barcodes and QR codes."""

import cv2
import numpy as np
import zxingcpp

from inkrow_core.flags import Flag, Reason
from templates_forms.values import clean_value
from worker.extraction.lift import FieldPlace, lift_fields
from worker.extraction.settings import SETTINGS
from worker.extraction.survey import Survey
from worker.imaging.filters import soften
from worker.imaging.geometry import Box
from worker.registration import AlignedPage
from worker.results import FieldResult, explained


def read_barcode(page: AlignedPage, place: FieldPlace, clean: AlignedPage, survey: Survey) -> FieldResult:
    """The code is decoded from the page as it came, since taking out a streak would take its bars too."""
    field = place.field
    # A code that is printed on the blank too is removed as print, so it leaves no ink.
    preprinted = place.near.printed.place[place.near.box.window].mean() > SETTINGS.preprinted_code * 255
    plan, box = survey.plan, survey.plan.scaled(place.box)
    # Printed words are not as dense over an area as a printed code is.
    unused = (
        survey.is_bare(box) and cv2.blur(plan.printed[box.window], (21, 21)).max() < 255 * SETTINGS.dense_code
    )
    texts = [] if unused else _decode(page, place.box)
    doubt: Flag | Reason | None
    if texts:
        cleaned = clean_value(field, texts[0])
        text, value, doubt = (
            texts[0],
            cleaned.value,
            Flag.SEVERAL_BARCODES if len(texts) > 1 else cleaned.problem,
        )
    else:
        ink = lift_fields(clean, [place], survey)[0]
        text = value = ""
        doubt = Flag.BARCODE_UNREADABLE if ink.lines or preprinted or ink.doubts else None
        doubt = Flag.CUT_OFF if Flag.CUT_OFF in ink.doubts else doubt
    return FieldResult(
        text=text,
        value=value,
        confidence=SETTINGS.code_confidence
        if doubt is None
        else SETTINGS.doubted_code_confidence
        if text
        else 0.0,
        needs_review=doubt is not None,
        **explained(doubt),
        alternatives=texts[1:],
        box=field.box,
    )


def _decode(page: AlignedPage, box: Box[int]) -> list[str]:
    """The texts of the codes whose middle lies in the box.

    A label is often stuck on askew, so the view is wider.
    """
    margin = SETTINGS.code_margin * min(box.size)
    region = box.widened(margin, margin)
    native = max(page.warp.steps(region))
    for enlargement, sharpening in SETTINGS.code_views:
        scale = min(native * enlargement, SETTINGS.largest_code_view / max(region.size))
        view = page.warp.view(page.image, region, scale, outside=255)
        if sharpening:
            view = cv2.addWeighted(view, 1 + sharpening, soften(view, enlargement), -sharpening, 0)
        texts = []
        for code in zxingcpp.read_barcodes(view, text_mode=zxingcpp.TextMode.HRI):
            ends = (code.position.top_left, code.position.bottom_right)
            middle = np.mean([(end.x, end.y) for end in ends], axis=0) / scale - margin
            if code.text and (middle >= 0).all() and (middle <= box.size).all():
                texts.append(code.text)
        if texts:
            return list(dict.fromkeys(texts))
    return []
