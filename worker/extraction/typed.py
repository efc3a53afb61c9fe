"""Takes the values of a fillable PDF's own fields, by where those lie on the form."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from inkrow_core.flags import Flag
from templates_forms.pictures.records import Typed
from templates_forms.schema import WRITTEN_TYPES, Field
from templates_forms.values import clean_value
from worker.extraction.settings import SETTINGS
from worker.imaging.geometry import Box
from worker.imaging.warp import transform
from worker.registration import AlignedPage
from worker.results import FieldResult, flagged


def read_typed(
    page: AlignedPage, fields: Sequence[Field], typed: Sequence[Typed], seen: Mapping[str, FieldResult]
) -> dict[str, FieldResult]:
    """The fields that the PDF itself has a value for. `seen` is what the picture shows in the check boxes."""
    placed = [(_on_blank(page, each), each.text) for each in typed]
    texts = [(box, text) for box, text in placed if text is not None]
    ticks = [box for box, text in placed if text is None]
    results = {}
    for field in fields if placed else ():
        text = ""
        if field.type in WRITTEN_TYPES:
            text = _joined(field, [(box, text) for box, text in texts if _lies_in(box, Box(*field.box))])
        elif field.type == "checkbox":
            text = "1" if _is_ticked(Box(*field.box), ticks) else ""
        elif field.type == "choice":
            ticked = [option.value for option in field.options if _is_ticked(Box(*option.box), ticks)]
            # A further mark that was drawn on the page leaves the field to its picture.
            text = "; ".join(ticked) if set(seen[field.name].text.split("; ")) <= {"", *ticked} else ""
        if text:
            value, problem = clean_value(field, text)
            result = FieldResult(
                text=text,
                value=value,
                confidence=SETTINGS.typed_confidence,
                needs_review=False,
                box=field.box,
            )
            results[field.name] = flagged(result, problem, Flag.PROMPT_COPY if field.prompt else None)
    return results


def _on_blank(page: AlignedPage, typed: Typed) -> Box[int]:
    ends = np.reshape(typed.edges, (2, 2)) * (page.image.width, page.image.height)
    return Box(*cv2.boundingRect(transform(np.linalg.inv(page.warp.homography), ends).astype(np.float32)))


def _lies_in(inner: Box[int], outer: Box[int]) -> bool:
    return inner.overlap(outer) > SETTINGS.typed_overlap * inner.width * inner.height


def _is_ticked(box: Box[int], ticks: Sequence[Box[int]]) -> bool:
    return any(_lies_in(tick, box) or _lies_in(box, tick) for tick in ticks)


def _joined(field: Field, parts: list[tuple[Box[int], str]]) -> str:
    """A PDF may have a field for each line, or for each cell of a comb."""
    rows: list[list[tuple[Box[int], str]]] = []
    for part in sorted(parts, key=lambda part: part[0].top):
        if not rows or part[0].top + part[0].height / 2 > rows[-1][0][0].bottom:
            rows.append([])
        rows[-1].append(part)
    words = []
    for row in rows:
        last = None
        for box, text in sorted(row):
            adjoins = field.cells and last and box.left - last.right < field.box[2] / field.cells / 2
            words.append(text if adjoins else f" {text}")
            last = box
    return "".join(words).strip()
