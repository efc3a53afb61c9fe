"""A field's lattices in a compact, versioned form, kept with its result so that it can be weighed again."""

import base64
import json
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from model.lattice import Lattice
from templates_forms.schema import Field
from worker.recognition.lattices import FieldLattices, InkMeasures, InkQuality, LineLattices
from worker.results import FieldResult, PageResult

READINGS_FORMAT = 1
_STEP = 1 / 8
"""In nats, for each unit of a stored byte."""
_FLOOR = 18.0
"""In nats. What is less likely than this is stored as this, which makes most of a lattice compress away."""


@dataclass(frozen=True)
class StoredReadings:
    field: Field
    text: str
    """The reading that they gave."""
    model: str
    """The recognizer's version: another one's calibration would not hold for them."""
    flags: list[tuple[str, str]]
    """The code and the sentence of each flag that came from the reading, and not from the ink or the page."""
    rivals: list[tuple[str, float]]
    """Other readings of the whole field, each with how far it is behind, in nats."""
    _about: dict[str, Any]
    _costs: bytes

    @cached_property
    def lattices(self) -> FieldLattices:
        costs, alphabets = np.frombuffer(self._costs, np.uint8), self._about["alphabets"]

        def lattice(place: list[int] | None) -> Lattice | None:
            if place is None:
                return None
            start, frames, alphabet = place[0], place[1], alphabets[place[2]]
            steps = costs[start : start + frames * (len(alphabet) + 1)].reshape(frames, -1)
            log_probs = -_STEP * steps
            # Rounding would blur how sure a sure frame is, so its best class gets what the others leave.
            best = np.arange(frames), steps.argmin(axis=1)
            log_probs[best] = -np.inf
            log_probs[best] = np.log((1 - np.exp(log_probs).sum(axis=1)).clip(0.01))
            return Lattice(log_probs, np.arange(frames, dtype=float), alphabet, self.field.main_script)

        lines = [
            LineLattices(
                list(filter(None, map(lattice, views))),
                lattice(comb),
                cells,
                InkMeasures(*ink),
                lattice(second),
            )
            for views, comb, cells, ink, second in self._about["lines"]
        ]
        return FieldLattices(self.field, lines, InkQuality(*self._about["quality"]))


def pack_readings(
    seen: FieldLattices, text: str, model: str, flags: list[tuple[str, str]], rivals: list[tuple[str, float]]
) -> str:
    costs, alphabets = bytearray(), list[str]()

    def place(lattice: Lattice | None) -> tuple[int, int, int] | None:
        if lattice is None:
            return None
        if lattice.alphabet not in alphabets:
            alphabets.append(lattice.alphabet)
        start = len(costs)
        costs.extend((0.5 - lattice.log_probs.clip(-_FLOOR, 0) / _STEP).astype(np.uint8).tobytes())
        return start, len(lattice.log_probs), alphabets.index(lattice.alphabet)

    lines = [
        (list(map(place, line.views)), place(line.comb), line.cell_count, line.ink, place(line.second))
        for line in seen.lines
    ]
    about = {
        "format": READINGS_FORMAT,
        "text": text,
        "model": model,
        "flags": flags,
        "rivals": rivals,
        "quality": list(map(float, seen.quality)),
        "lines": lines,
        "alphabets": alphabets,
    }
    return base64.b64encode(zlib.compress(json.dumps(about).encode() + b"\n" + costs, 1)).decode()


def stored_readings(field: Field, result: FieldResult) -> StoredReadings | None:
    """None where the result has none that this Inkrow can read, or its text has been replaced since."""
    try:
        head, _, costs = zlib.decompress(base64.b64decode(result.readings or "")).partition(b"\n")
        about = json.loads(head)
    except (zlib.error, ValueError):
        return None
    if about["format"] != READINGS_FORMAT or about["text"] != result.text:
        return None
    return StoredReadings(field, about["text"], about["model"], about["flags"], about["rivals"], about, costs)


def stored_json(page: PageResult) -> str:
    """The page with its fields' readings, which its public JSON leaves out. `PageResult` reads both."""
    document = page.model_dump(mode="json")
    for name, result in page.fields.items():
        if result.readings:
            document["fields"][name]["readings"] = result.readings
    return json.dumps(document)
