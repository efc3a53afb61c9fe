"""Signatures and photos: whether one is there. Its image is the result's box on the aligned page."""

import cv2
import numpy as np

from inkrow_core.flags import Flag
from templates_forms.schema import Field
from worker.extraction import occlusion
from worker.extraction.ink import Box, FieldInk
from worker.imaging.filters import Pyramid, grow, level_at
from worker.imaging.warp import Warp, widen
from worker.registration.quality import AlignedPage, soften
from worker.results import FieldResult, explained

_PHOTO_SIDE = 96
_PHOTO_MARGIN = 14


def read_signature(ink: FieldInk) -> FieldResult:
    doubts = list(ink.doubts)
    if ink.lines and (ink.mark or max(max(line.shape) for line in ink.lines) < 45):
        doubts.append(Flag.SLIGHT_SIGNATURE)
    return _presence(bool(ink.lines) or Flag.BLOTTED in doubts, doubts[0] if doubts else None, ink.box)


def read_photo(page: AlignedPage, field: Field, blank: Pyramid) -> FieldResult:
    """A photo darkens broad areas, unevenly.

    Writing is too thin for that, and a shadow or a finger too even.
    """
    scale = _PHOTO_SIDE / min(field.box[2:])
    region = widen(field.box, _PHOTO_MARGIN / scale, _PHOTO_MARGIN / scale)
    view = page.warp.view(page.image, region, scale)
    printed = Warp.identity(page.warp.size).view(blank, region, scale, 255)
    seen, expected = (cv2.medianBlur(image, 9).astype(np.float32) + 1 for image in (view, printed))
    light = seen / expected
    rim = np.ones(light.shape, bool)
    inside = np.s_[_PHOTO_MARGIN + 4 : -_PHOTO_MARGIN - 4, _PHOTO_MARGIN + 4 : -_PHOTO_MARGIN - 4]
    rim[_PHOTO_MARGIN // 2 : -_PHOTO_MARGIN // 2, _PHOTO_MARGIN // 2 : -_PHOTO_MARGIN // 2] = False
    light = light[inside] / np.quantile(light[rim], 0.7)
    darkened = float(np.mean(light < 0.75))
    # A face has edges. The rim of a shadow is soft, and there is only one.
    detail = float(np.mean(np.abs(cv2.Laplacian(soften(light, 1.0), cv2.CV_32F, ksize=3)) > 0.08))

    # An empty place still shows its printed words, even in shade.
    words = printed[inside] < 0.7 * level_at(printed[inside], 0.7)
    shown = cv2.erode(view, np.ones((3, 3), np.uint8))[inside] < 0.93 * grow(view, 3)[inside]
    words_gone = words.any() and shown[words].mean() < 0.6

    present = darkened > 0.12 and detail > 0.04
    doubt = None
    if occlusion.is_cut_off(page, field.box):
        doubt = Flag.CUT_OFF
    elif present != (darkened > 0.2 and detail > 0.07) or (not present and detail > 0.03 and darkened > 0.03):
        doubt = Flag.PHOTO_UNCLEAR
    elif not present and (words_gone or (darkened > 0.3 and not words.any())):
        doubt = Flag.HIDDEN
    return _presence(present, doubt, field.box)


def _presence(present: bool, doubt: Flag | None, box: Box) -> FieldResult:
    text = "1" if present else "0"
    return FieldResult(
        text=text,
        value=text,
        confidence=0.6 if doubt else 0.995,
        needs_review=bool(doubt),
        **explained(doubt),
        box=box,
    )
