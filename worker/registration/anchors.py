"""Checks by its anchors that an aligned page is the template's form, and not another with the same layout.

The anchors' text is read from the blank once. On a page, an anchor whose print is the blank's, letter for
letter, would read the same and is passed. Any other is read, and compared by `SequenceMatcher`.
"""

import dataclasses
import functools
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher

import cv2
import numpy as np

from inkrow_core.flags import Flag, Reason, not_the_form
from model.recognizer import Device
from templates_forms.schema import Anchor
from worker.imaging.filters import Pyramid, above, grow, kernel, level_at, soften, stretch, stroke_darkness
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp
from worker.registration.anchor_text import Printed, glance_at_print, read_print
from worker.registration.quality import AlignedPage
from worker.registration.settings import SETTINGS

_HEIGHT = 36
_SLACK = 5
_LOOKALIKES = str.maketrans("0l|!", "oiii")


class AnchorPlace:
    """An anchor on its blank. One without text is compared by its print alone."""

    def __init__(self, text: str, box: Box[int], blank: Pyramid) -> None:
        self.text, self.box, self._blank = text, box, blank
        self.scale = max(_HEIGHT / box.height, 1200 / blank.long_side)
        self.on_blank: Printed | None = None
        """What the blank says here, once that has been read."""

    @functools.cached_property
    def _blank_view(self) -> np.ndarray:
        blank = self._blank
        return Warp.identity((blank.width, blank.height)).view(blank, self.box, self.scale, 255)

    @functools.cached_property
    def _light_on_dark(self) -> bool:
        darkest, middle, lightest = (level_at(self._blank_view, fraction) for fraction in (0.02, 0.5, 0.98))
        return middle < SETTINGS.dark_band and middle - darkest < 0.5 * (lightest - middle)

    @functools.cached_property
    def printed(self) -> np.ndarray:
        return self.strokes(self._blank_view)

    def strokes(self, view: np.ndarray) -> np.ndarray:
        return stroke_darkness(cv2.bitwise_not(view) if self._light_on_dark else view, 0.5 * _HEIGHT)


def anchor_places(anchors: Sequence[Anchor], blank: Pyramid) -> list[AnchorPlace]:
    """The page's anchors. Where the template names none, the largest line of print near the top serves."""
    if anchors:
        return [AnchorPlace(anchor.text, Box(*anchor.box), blank) for anchor in anchors]
    scale = 1000 / blank.long_side
    top = blank.scaled(scale)[: max(round(SETTINGS.title_zone * blank.height * scale), 1)]
    letters = above(stroke_darkness(top, 15), SETTINGS.title_darkness)
    for rule in (kernel(45, 1), kernel(1, 45)):
        letters = cv2.subtract(letters, cv2.morphologyEx(letters, cv2.MORPH_OPEN, rule))
    joined = cv2.morphologyEx(letters, cv2.MORPH_CLOSE, kernel(15, 1))
    titles = []
    for outline in cv2.findContours(joined, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(outline)
        line = letters[y : y + height, x : x + width]
        # A barcode differs from sheet to sheet. Unlike words, it is the same in every row.
        bars = np.mean(line[height // 4] == line[3 * height // 4]) > SETTINGS.barcode_rows
        if (
            SETTINGS.least_title_height <= height <= SETTINGS.most_title_height
            and width > SETTINGS.title_length * height
            and line.mean() > SETTINGS.title_density * 255
            and not bars
        ):
            titles.append(Box(x - 2, y - 2, width + 4, height + 4))
    if not titles:
        return []
    x, y, width, height = (
        round(side / scale) for side in max(titles, key=lambda box: box.height * box.width**0.25)
    )
    return [AnchorPlace("", Box(max(x, 0), max(y, 0), width, height), blank)]


@dataclasses.dataclass(frozen=True)
class Comparison:
    """An anchor's print on the page beside the blank's, made as soft as the page."""

    place: AnchorPlace
    seen: np.ndarray
    model: np.ndarray
    likeness: float
    """The correlation over the whole anchor."""
    missing: float
    """At the worst letter, the fraction of the blank's ink that the page lacks."""
    added: float
    gone: bool
    """Whether a stretch of it shows no print at all, as under a finger, a label or glare."""


@dataclasses.dataclass(frozen=True)
class Verdict:
    refusal: Flag | None = None
    """Why this is another form."""
    doubt: Flag | None = None
    """Why it may be."""
    expected: str = ""
    """The anchor's text, which the flag's sentence may quote."""
    found: str = ""
    """What the page says in its place."""

    def reason(self, titles: list[str]) -> Reason | None:
        """`titles` are those of the forms that were looked for."""
        flag = self.refusal or self.doubt
        if flag is None:
            return None
        return flag.reason(not_the_form=not_the_form(titles), expected=self.expected, found=self.found)


def check_anchors(page: AlignedPage, places: Sequence[AnchorPlace], device: Device) -> Verdict:
    comparisons = [compare_print(page, place) for place in places if not page.cuts_off(place.box)]
    changed = [
        each
        for each in comparisons
        if max(each.missing, each.added) > SETTINGS.same_letter and each.place.text
    ]
    glances = glance_at_print([cv2.bitwise_not(each.seen) for each in changed], device)
    changed = [
        each for each, said in zip(changed, glances, strict=True) if _similarity(each.place.text, said) < 1
    ]
    images = [cv2.bitwise_not(image) for each in changed for image in (each.seen, each.model)]
    pairs = iter(read_with_blanks(images, [place for place in places if place.text], device))
    readings = {each.place: (next(pairs), next(pairs)) for each in changed}

    verdicts = [_judge(each, readings.get(each.place)) for each in comparisons]
    judged = [verdict for verdict in verdicts if verdict is not None]
    if not judged and any(place.text for place in places):
        return Verdict(doubt=Flag.HEADINGS_HIDDEN)
    return max(judged, key=lambda verdict: (bool(verdict.refusal), bool(verdict.doubt)), default=Verdict())


def compare_print(page: AlignedPage, place: AnchorPlace) -> Comparison:
    slack = _SLACK / place.scale
    seen = place.strokes(page.view(place.box.widened(slack, slack), place.scale))
    model = soften(place.printed, page.blur_at(place.box) * place.scale)
    _, likeness, _, (left, top) = cv2.minMaxLoc(cv2.matchTemplate(seen, model, cv2.TM_CCOEFF_NORMED))
    seen = seen[top : top + model.shape[0], left : left + model.shape[1]]
    grain, expected = level_at(seen, 0.3), level_at(model, 0.97)
    seen = stretch(seen, grain, max(level_at(seen, 0.97), grain + 0.4 * page.gain * expected, grain + 20))
    model = stretch(model, level_at(model, 0.3), expected)

    def by_letter(image: np.ndarray) -> np.ndarray:
        columns = image.sum(axis=0, dtype=np.float32)[None]
        return cv2.blur(columns, (_HEIGHT // 2, 1), borderType=cv2.BORDER_CONSTANT)[0]

    ink = by_letter(model)
    letter = max(float(np.quantile(ink, 0.75)), 1)
    missing = by_letter(cv2.subtract(cv2.subtract(model, grow(seen, 1)), SETTINGS.letter_noise)) / letter
    added = by_letter(cv2.subtract(cv2.subtract(seen, grow(model, 1)), SETTINGS.letter_noise)) / letter
    bare = (ink > SETTINGS.printed_column * letter) & (
        by_letter(cv2.subtract(seen, SETTINGS.bare_darkness)) < SETTINGS.bare_ink * ink
    )
    gone = bool(bare.any() and added.max() < SETTINGS.changed_letter)
    return Comparison(place, seen, model, likeness, float(missing.max()), float(added.max()), gone)


def read_with_blanks(images: list[np.ndarray], places: list[AnchorPlace], device: Device) -> list[Printed]:
    """What the images say. The same start of Tesseract gives an `on_blank` to each place that lacks one."""
    unread = [place for place in places if place.on_blank is None]
    lines = [*(cv2.bitwise_not(place.printed) for place in unread), *images]
    texts = iter(read_print(lines, device) if lines else ())
    for place in unread:
        place.on_blank = next(texts)
    return list(texts)


def _judge(print_: Comparison, readings: tuple[Printed, Printed] | None) -> Verdict | None:
    """What one anchor says of the page; None if it cannot be seen."""
    place = print_.place
    other_print = (
        print_.likeness < SETTINGS.other_print_likeness
        and min(print_.missing, print_.added) > SETTINGS.other_letter
    )
    if not place.text:
        return Verdict(refusal=Flag.OTHER_TITLE) if other_print else None
    if readings is None:
        said = place.on_blank
        # A stylised or foreign heading is misread with little confidence. Other words read surely
        # are no misreading.
        if (
            said
            and place.text.isascii()
            and said.confidence > SETTINGS.sure_reading
            and _similarity(place.text, said.text) < SETTINGS.unrelated_text
        ):
            return _other_words(place, said)
        return Verdict()

    on_page, on_model = readings
    similarity = _similarity(place.text, on_page.text)
    if similarity == 1:
        return Verdict()
    if print_.gone:
        return None
    if print_.missing <= SETTINGS.same_letter:
        # All the print is there, so what was added is a pen stroke or a stamp, unless it makes
        # other clean words.
        same_length = len(plain_letters(on_page.text)) == len(plain_letters(on_model.text))
        turned = same_length and on_page.confidence > SETTINGS.sure_reading
        if not turned or plain_letters(on_page.text) == plain_letters(on_model.text):
            return Verdict()
        return Verdict(doubt=Flag.HEADING_ALTERED, expected=place.text, found=on_page.text)
    # The blank's own anchor, made as soft as the page, shows whether these words can be read at all.
    legible = _similarity(place.text, on_model.text) >= SETTINGS.legible_text
    if plain_letters(on_page.text) == plain_letters(on_model.text) and legible:
        return Verdict()
    replaced = min(print_.missing, print_.added) > SETTINGS.same_letter
    unlike = similarity < SETTINGS.unlike_text and print_.likeness < SETTINGS.unlike_print
    if legible and replaced and (on_page.confidence > SETTINGS.replaced_reading or unlike):
        return _other_words(place, on_page)
    if other_print and similarity < SETTINGS.rescuing_text:
        return Verdict(refusal=Flag.HEADING_MISSING, expected=place.text)
    if min(print_.missing, print_.added) > SETTINGS.changed_letter:
        return Verdict(doubt=Flag.HEADING_UNCLEAR, expected=place.text)
    return Verdict()


def _other_words(place: AnchorPlace, said: Printed) -> Verdict:
    # Only words read surely are quoted: a garbled reading would puzzle a clerk.
    if said.confidence > SETTINGS.quoted_reading:
        return Verdict(refusal=Flag.OTHER_HEADING, expected=place.text, found=said.text)
    return Verdict(refusal=Flag.HEADING_MISSING, expected=place.text)


def plain_letters(text: str) -> str:
    folded = unicodedata.normalize("NFKD", text).casefold().translate(_LOOKALIKES).replace("rn", "m")
    return "".join(character for character in folded if character.isalnum())


def _similarity(expected: str, found: str) -> float:
    """The fraction of the expected letters that were found in order. A loose box may hold further words."""
    wanted, seen = plain_letters(expected), plain_letters(found)
    if wanted in seen:
        return 1.0
    matcher = SequenceMatcher(None, wanted, seen, autojunk=False)
    matched = sum(block.size for block in matcher.get_matching_blocks())
    return min(max(matcher.ratio(), matched / len(wanted) if len(seen) > len(wanted) else 0), 0.99)
