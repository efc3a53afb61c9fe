"""Signatures and photos: whether one is there. Its image is the result's box on the aligned page."""

import cv2
import numpy as np

from inkrow_core.flags import Flag
from model.marks import MARK, load_classifier, signature_features
from worker.extraction.ink import FieldInk
from worker.extraction.settings import SETTINGS
from worker.imaging.filters import Pyramid, grow, level_at, soften
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp
from worker.registration import AlignedPage
from worker.results import FieldResult, explained

_PHOTO_SIDE = 96
_PHOTO_MARGIN = 14


def read_signature(ink: FieldInk) -> FieldResult:
    doubts, chance = list(ink.doubts), 1.0
    if ink.whole is not None:
        if ink.mark or max(ink.whole.shape) < SETTINGS.least_signature:
            doubts.append(Flag.SLIGHT_SIGNATURE)
        else:
            chance = float(load_classifier("signature").probabilities(signature_features(ink.whole))[MARK])
        if chance < SETTINGS.least_signature_chance:
            doubts.append(Flag.NOT_A_SIGNATURE)
    present = (bool(ink.lines) or Flag.BLOTTED in doubts) and chance > 1 - SETTINGS.least_signature_chance
    result = _presence(present, doubts[0] if doubts else None, ink.box)
    confidence = min(result.confidence, round(chance if present or not ink.lines else 1 - chance, 4))
    return result.model_copy(update={"confidence": confidence})


def read_photo(page: AlignedPage, box: Box[int], blank: Pyramid) -> FieldResult:
    """A photo darkens broad areas, unevenly.

    Writing is too thin for that, and a shadow or a finger too even.
    """
    scale = _PHOTO_SIDE / min(box.size)
    region = box.widened(_PHOTO_MARGIN / scale, _PHOTO_MARGIN / scale)
    view = page.warp.view(page.image, region, scale)
    printed = Warp.identity(page.warp.size).view(blank, region, scale, 255)
    seen, expected = (cv2.medianBlur(image, 9).astype(np.float32) + 1 for image in (view, printed))
    light = seen / expected
    rim = np.ones(light.shape, bool)
    inside = np.s_[_PHOTO_MARGIN + 4 : -_PHOTO_MARGIN - 4, _PHOTO_MARGIN + 4 : -_PHOTO_MARGIN - 4]
    rim[_PHOTO_MARGIN // 2 : -_PHOTO_MARGIN // 2, _PHOTO_MARGIN // 2 : -_PHOTO_MARGIN // 2] = False
    light = light[inside] / np.quantile(light[rim], 0.7)
    darkened = float(np.mean(light < SETTINGS.darkened_light))
    # A face has edges. The rim of a shadow is soft, and there is only one.
    detail = float(
        np.mean(np.abs(cv2.Laplacian(soften(light, 1.0), cv2.CV_32F, ksize=3)) > SETTINGS.edge_strength)
    )

    # An empty place still shows its printed words, even in shade.
    words = printed[inside] < SETTINGS.word_light * level_at(printed[inside], 0.7)
    shown = cv2.erode(view, np.ones((3, 3), np.uint8))[inside] < SETTINGS.shown_light * grow(view, 3)[inside]
    words_gone = words.any() and shown[words].mean() < SETTINGS.words_shown

    present = darkened > SETTINGS.photo_darkened and detail > SETTINGS.photo_detail
    doubt = None
    if page.cuts_off(box):
        doubt = Flag.CUT_OFF
    elif present != (darkened > SETTINGS.sure_darkened and detail > SETTINGS.sure_detail) or (
        not present and detail > SETTINGS.photo_trace and darkened > SETTINGS.photo_trace
    ):
        doubt = Flag.PHOTO_UNCLEAR
    elif not present and (words_gone or (darkened > SETTINGS.occluded_darkened and not words.any())):
        doubt = Flag.HIDDEN
    return _presence(present, doubt, box)


def _presence(present: bool, doubt: Flag | None, box: Box[int]) -> FieldResult:
    text = "1" if present else "0"
    return FieldResult(
        text=text,
        value=text,
        confidence=SETTINGS.doubted_confidence if doubt else SETTINGS.presence_confidence,
        needs_review=bool(doubt),
        **explained(doubt),
        box=box,
    )
