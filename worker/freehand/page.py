"""Reads a page of free handwriting."""

from dataclasses import dataclass

import cv2
import numpy as np

from model.recognizer import Device, load_recognizer
from worker.freehand.flatten import dark_on_light, flatten, ink_threshold
from worker.freehand.layout import TextLine, find_lines
from worker.freehand.lines import LineText, look_at_lines, read_lines, sureness
from worker.freehand.records import FreeLine, FreePage, ScriptChoice
from worker.freehand.rules import remove_rules
from worker.freehand.settings import SETTINGS
from worker.imaging.geometry import Box
from worker.imaging.warp import corners

_STROKES = frozenset("1Il|/\\-_।")


@dataclass(frozen=True)
class _Layout:
    lines: list[TextLine]
    to_picture: np.ndarray


def read_free_page(
    image: np.ndarray, *, file: str, page: int, script: ScriptChoice, one_line: bool, device: Device
) -> FreePage:
    """With `one_line` the whole picture is taken as one line, and nothing is looked for in it."""
    height, width = image.shape
    result = FreePage(file=file, page=page, status="blank", width=width, height=height)
    image = dark_on_light(image)
    one_line = one_line or max(width, height) <= SETTINGS.line_picture
    if one_line:
        marked = int(image.max()) - int(image.min()) > SETTINGS.least_contrast
        layout = _Layout([TextLine(image, Box(0, 0, width, height), True)] if marked else [], np.eye(3))
    else:
        flat = flatten(image)
        if (
            min(width, height) > SETTINGS.least_page
            and np.mean(flat.ink > ink_threshold(flat.ink)) > SETTINGS.most_ink
        ):
            reason = "This does not look like writing on paper. Take the photo closer, of the page alone."
            return result.model_copy(update={"status": "failed", "reason": reason})
        layout = _upright(remove_rules(flat.ink), flat.to_picture, script, device)

    texts = read_lines([line.image for line in layout.lines], script, device)
    lines = [
        _placed(text, line, layout.to_picture, (width, height))
        for text, line in zip(texts, layout.lines, strict=True)
        if text.text and (one_line or text.text not in _STROKES or text.confidence > SETTINGS.sure_stroke)
    ]
    if not lines:
        return result.model_copy(update={"reason": "No writing was found on this page."})
    text = "\n".join("\n" * line.starts_paragraph + line.text for line in lines).strip()
    confidence = np.average([line.confidence for line in lines], weights=[len(line.text) for line in lines])
    result.model = ", ".join(sorted({load_recognizer(line.script, device).version for line in lines}))
    return result.model_copy(
        update={"status": "ok", "text": text, "confidence": round(float(confidence), 4), "lines": lines}
    )


def _upright(ink: np.ndarray, to_picture: np.ndarray, script: ScriptChoice, device: Device) -> _Layout:
    """The lines as the page lies, or with it turned, where it reads clearly better that way."""
    best = _Layout(find_lines(ink), to_picture)
    if (
        sum(len(line.image[0]) / len(line.image) for line in best.lines) < SETTINGS.least_turned_length
        and len(best.lines) < SETTINGS.least_turned_lines
    ):
        sideways = any(len(line.image) > SETTINGS.sideways_ratio * len(line.image[0]) for line in best.lines)
        if not sideways:  # a character or two: a turned 6 is a good 9
            return best
    score = _legibility([line.image for line in best.lines], script, device)
    if score > SETTINGS.upright_sureness:
        return best
    score += SETTINGS.turn_margin
    level = _runs_across(ink, float(np.median([len(line.image) for line in best.lines])))
    if level and _legibility([line.image[::-1, ::-1].copy() for line in best.lines], script, device) < score:
        return best
    for turn in (1, 2, 3):
        to_picture = to_picture @ np.array([(0, -1, ink.shape[1]), (1, 0, 0), (0, 0, 1)])
        ink = np.ascontiguousarray(np.rot90(ink))
        lines = [] if level and turn != 2 else find_lines(ink)
        if (turned := _legibility([line.image for line in lines], script, device)) > score:
            best, score = _Layout(lines, to_picture), turned
    return best


def _runs_across(ink: np.ndarray, line_height: float) -> bool:
    """Lines of writing stay distinct when they are smeared along their length, and blur away across it."""
    small = cv2.resize(ink, (ink.shape[1] // 4 + 1, len(ink) // 4 + 1), interpolation=cv2.INTER_AREA)
    reach = int(line_height) + 1
    across, down = (cv2.blur(small.astype(np.float32), sides).var() for sides in ((reach, 1), (1, reach)))
    return bool(across > SETTINGS.level_ratio * down)


def _legibility(lines: list[np.ndarray], script: ScriptChoice, device: Device) -> float:
    """How sure the recognizer is of a sample of the lines. Slices across the writing hold few characters."""
    longest = sorted(lines, key=lambda line: line.shape[1])[-SETTINGS.lines_tried :]
    lattices = look_at_lines(
        [line[:, : SETTINGS.tried_length * len(line)] for line in longest], script, device
    )
    lengths = [len(lattice.best_path().replace(" ", "")) for lattice in lattices]
    sure = sum(sureness(lattice) * length for lattice, length in zip(lattices, lengths, strict=True))
    return sure / (sum(lengths) + 0.5 * len(lengths) + 0.5)


def _placed(text: LineText, line: TextLine, to_picture: np.ndarray, size: tuple[int, int]) -> FreeLine:
    outline = (
        cv2.perspectiveTransform(corners(line.box)[None], to_picture)[0].round().clip(0, size).astype(int)
    )
    return FreeLine(
        **vars(text),
        box=(*outline.min(axis=0).tolist(), *np.ptp(outline, axis=0).tolist()),
        corners=outline.tolist(),
        starts_paragraph=line.starts_paragraph,
    )
