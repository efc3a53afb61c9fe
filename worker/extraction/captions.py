"""Checks the captions of the fields, since a revision of a form may reorder them and keep the boxes."""

import collections
import dataclasses
import statistics
from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from model.recognizer import Device
from worker.extraction.settings import CAPTIONS
from worker.extraction.survey import Plan, Survey
from worker.imaging.components import find_components
from worker.imaging.filters import Pyramid, grow, kernel, soften, times
from worker.imaging.geometry import Box
from worker.registration import AlignedPage
from worker.registration.anchor_text import Printed, glance_at_print
from worker.registration.anchors import (
    AnchorPlace,
    Comparison,
    compare_print,
    plain_letters,
    read_with_blanks,
)

_SLACK = 2


@dataclasses.dataclass(frozen=True, eq=False)
class Caption:
    """A few printed words."""

    box: Box[int]
    """In pixels of the survey."""
    place: AnchorPlace
    fields: frozenset[str]
    """Those whose meaning it may give."""


def find_phrases(plan: Plan) -> list[Box[int]]:
    """The blank's runs of words."""
    letters = cv2.subtract(plan.printed, cv2.max(plan.rules, plan.grounds))
    for field in plan.fields:
        if field.type in ("checkbox", "choice"):
            for box in plan.boxes[field.name]:
                letters[box.widened(2, 2).within(plan.whole).window] = 0
    # Dotted lines and the stubs of rules would join all the words of a row.
    tall = cv2.morphologyEx(letters, cv2.MORPH_OPEN, kernel(1, CAPTIONS.lowest - 2))
    letters = cv2.bitwise_and(letters, grow(tall, 1))
    joined = cv2.morphologyEx(letters, cv2.MORPH_CLOSE, kernel(CAPTIONS.word_gap, 1))
    phrases = [
        each.box
        for each in find_components(joined)
        if CAPTIONS.lowest <= each.height <= CAPTIONS.highest and each.width >= CAPTIONS.lowest
    ]
    # The stubs of a comb stand on one thin line, which then has most of the ink.
    rows = [plan.strokes[phrase.window].sum(axis=1) for phrase in phrases]
    phrases = [phrase for phrase, ink in zip(phrases, rows, strict=True) if ink.max() < 4 * np.median(ink)]
    shades = [int(plan.strokes[phrase.window].max()) for phrase in phrases]
    palest = CAPTIONS.pale_prompt * statistics.median(shades or [0])
    return [
        phrase
        for phrase, shade in zip(phrases, shades, strict=True)
        if shade >= palest or not plan.writing_room[phrase.window].any()
    ]


def find_captions(plan: Plan, phrases: Sequence[Box[int]], blank: Pyramid) -> list[Caption]:
    edges = np.array([phrase.edges for phrase in phrases]).reshape(-1, 4)
    boxes = np.array([box.edges for boxes in plan.boxes.values() for box in boxes]).reshape(-1, 4)
    named: dict[int, set[str]] = collections.defaultdict(set)
    # A photo or a sticker is meant to cover the print in its place, and is seldom stuck on exactly.
    pasted = [plan.boxes[field.name][0] for field in plan.fields if field.type in ("photo", "barcode")]
    for field in plan.fields:
        for box in plan.boxes[field.name] if field.type not in ("photo", "barcode") else ():
            for index in _captions_of(box, edges, boxes, plan.line):
                if all(max(phrases[index].gap_to(place)) > plan.line / 2 for place in pasted):
                    named[index].add(field.name)
    return [
        Caption(part, AnchorPlace("", _on_blank(part, plan), blank), frozenset(names))
        for index, names in named.items()
        for part in _parts(phrases[index], plan)
    ]


def _captions_of(box: Box[int], phrases: np.ndarray, fields: np.ndarray, line: float) -> Iterator[int]:
    """The phrases in the box, and the nearest on each side. One before or above may head a whole table."""
    own = np.array(box.edges)
    for axis, onwards in ((0, False), (1, False), (0, True), (1, True)):
        gaps = _gaps_ahead(own, phrases, axis, onwards)
        if not len(gaps) or np.isinf(nearest := gaps.min()):
            continue
        to_fields = _gaps_ahead(own, fields, axis, onwards)
        passed = to_fields + fields[:, axis + 2] - fields[:, axis]
        last_field = 0 if onwards else passed[passed <= nearest + 2].max(initial=0)
        reach = CAPTIONS.reach_after if onwards else CAPTIONS.reach_before
        if nearest - last_field <= reach[axis] * line and not (onwards and to_fields.min() < nearest):
            # A caption may have two rows, or go on after a wide space.
            yield from np.flatnonzero(gaps <= nearest + CAPTIONS.second_row * line).tolist()
    middles = (phrases[:, :2] + phrases[:, 2:]) / 2
    yield from np.flatnonzero(((middles > own[:2]) & (middles < own[2:])).all(axis=1)).tolist()


def _gaps_ahead(own: np.ndarray, others: np.ndarray, axis: int, onwards: bool) -> np.ndarray:
    """How far each of the other boxes lies in one direction; infinite where it is not in line."""
    side = 1 - axis
    in_line = (others[:, side] < own[side + 2] - 2) & (others[:, side + 2] > own[side] + 2)
    gaps = others[:, axis] - own[axis + 2] if onwards else own[axis] - others[:, axis + 2]
    return np.where(in_line & (gaps > -CAPTIONS.lowest), gaps, np.inf)


def _parts(phrase: Box[int], plan: Plan) -> list[Box[int]]:
    """A long phrase is cut between words, so that each part can find its own exact place."""
    if phrase.width <= CAPTIONS.longest_part * phrase.height:
        return [phrase]
    ink = np.convolve(plan.strokes[phrase.window].sum(axis=0), np.ones(3), "same")
    third = phrase.width // 3
    cut = phrase.left + third + int(ink[third:-third].argmin())
    halves = ((phrase.left, cut), (cut, phrase.right))
    return [part for a, b in halves for part in _parts(Box.between(a, phrase.top, b, phrase.bottom), plan)]


def _on_blank(box: Box[int], plan: Plan) -> Box[int]:
    rim = CAPTIONS.rim * box.height
    return Box.between(*(round(edge / plan.scale) for edge in box.widened(rim, rim).edges))


def changed_captions(
    page: AlignedPage, survey: Survey, captions: Sequence[Caption], device: Device
) -> list[Caption]:
    """Those that the page prints otherwise. Each look is closer, and is given to fewer than the last."""
    seen = cv2.copyMakeBorder(soften(survey.seen, CAPTIONS.smoothing), *[_SLACK] * 4, cv2.BORDER_CONSTANT)
    model = soften(survey.expected, CAPTIONS.smoothing)
    lacks = [_lacking(caption.box, seen, model) for caption in captions]
    # Less than the median, since a revision may have changed many.
    usual = sorted(lacks)[len(lacks) // 3] if len(lacks) >= 3 else 0
    compared = [
        (caption, compare_print(page, caption.place))
        for caption, lacking in zip(captions, lacks, strict=True)
        if lacking > max(CAPTIONS.suspect_letter, CAPTIONS.suspect_ratio * usual)
        and _is_legible(page, caption.place.box)
    ]
    # Writing across a caption adds ink but takes none away, and a hole or a thumb adds none.
    unlike = [each for each in compared if min(each[1].missing, each[1].added) > CAPTIONS.unlike_letter]
    unlike = [each for each in unlike if _is_worth_reading(each[1], device)]
    images = [image for _, found in unlike for image in _both(found)]
    texts = iter(read_with_blanks(images, [found.place for _, found in unlike], device))
    return [caption for caption, found in unlike if _says_otherwise(found, next(texts), next(texts))]


def _is_worth_reading(found: Comparison, device: Device) -> bool:
    """Starting Tesseract takes as long as reading ten fields."""
    on_blank = found.place.on_blank
    if on_blank and on_blank.confidence <= CAPTIONS.sure_reading and not _looks_changed(found, on_blank):
        return False  # Words that cannot be read even on the blank will not decide.
    return not _same_words(*glance_at_print(_both(found), device))


def _both(found: Comparison) -> list[np.ndarray]:
    """The blank's print and the page's, dark on white."""
    return [cv2.bitwise_not(found.model), cv2.bitwise_not(found.seen)]


def _same_words(on_blank: str, on_page: str) -> bool:
    return "" != plain_letters(on_blank) == plain_letters(on_page)


def _is_legible(page: AlignedPage, box: Box[int]) -> bool:
    return not page.cuts_off(box) and page.blur_at(box) < CAPTIONS.most_blur * box.height


def _lacking(box: Box[int], seen: np.ndarray, model: np.ndarray) -> float:
    """The fraction of its ink that the worst letter lacks. `seen` has a border of `_SLACK`."""
    wanted = model[box.window]
    around = seen[box.top : box.bottom + 2 * _SLACK, box.left : box.right + 2 * _SLACK]
    left, top = cv2.minMaxLoc(cv2.matchTemplate(around, wanted, cv2.TM_CCOEFF_NORMED))[3]
    found = around[top : top + box.height, left : left + box.width]
    ink = cv2.sumElems(wanted)[0] + 1
    gain = min(cv2.sumElems(found)[0] / ink, 1)
    lacking = cv2.subtract(times(wanted, CAPTIONS.palest * gain), found).sum(axis=0)
    letter = min(box.height, box.width)
    return float(np.convolve(lacking, np.ones(letter), "valid").max() * box.width / (letter * ink * gain + 1))


def _says_otherwise(found: Comparison, on_blank: Printed, on_page: Printed) -> bool:
    """The words decide where they can be read, so that the same words in other type pass."""
    wanted, said = plain_letters(on_blank.text), plain_letters(on_page.text)
    if _same_words(on_blank.text, on_page.text):
        return False
    if wanted and said and min(on_blank.confidence, on_page.confidence) > CAPTIONS.sure_reading:
        return True
    return _looks_changed(found, on_blank)


def _looks_changed(found: Comparison, on_blank: Printed) -> bool:
    return min(found.missing, found.added) > CAPTIONS.changed_letter or (
        found.likeness < CAPTIONS.other_print and len(plain_letters(on_blank.text)) >= CAPTIONS.fewest_letters
    )
