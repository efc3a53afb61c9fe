"""Entries for synthetic forms, in the hands of writers that the recognizers never trained on."""

import string
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import Any

import cv2
import numpy as np

from app.training.calibration.mislabelled import is_mislabelled
from app.training.synthetic.filling import Entry
from inkrow_core.scripts import Script
from model.linesets import Line
from model.training.corpus import validation_lines
from model.training.degrade import tight, vary_hand
from model.training.latin_glyphs import GlyphWriter
from model.training.samples import scanned_ink
from templates_forms.places import LEVELS, places

# school-names is left out: its labels are model-labelled, and wrong too often to measure 1 error in 100.
_REAL_SETS = {
    "unipen-words": 22,
    "unipen-lines": 12,
    "copiste-lines": 7,
    "dhsd-words": 9,
    "poilus-lines": 2,
    "lectaurep-lines": 2,
}
_LONGEST = 42
_MISTAKES = 0.1
"""The share of entries with rules that are miswritten, so that the fit sees what a constraint can bend."""


def entry_source(data_dir: Path, script: Script) -> Callable[[Random], Entry]:
    sets = validation_lines(data_dir, script)
    return _LatinEntries(sets) if script == "latin" else _DevanagariEntries(sets)


def _digits(random: Random, count: int) -> str:
    return "".join(random.choices(string.digits, k=count))


def _miswritten(text: str, random: Random, letters: str) -> str:
    if random.random() > _MISTAKES:
        return text
    place = random.randrange(len(text))
    slip = random.choice(("", *random.choices(letters, k=2)))
    # A 0 among letters is an O on paper, so the label would be wrong and the reading right.
    if slip and slip in ("0125" if text[place].isalpha() else "ios"):
        return text
    changed = text[:place] + slip + text[place + 1 :]
    return changed.strip() or text


def _numeric(random: Random) -> tuple[str, dict[str, Any]]:
    kind = random.random()
    if kind < 0.35:
        text = _digits(random, random.choice((1, 1, 2, 2, 2, 3, 3, 4, 6, 8)))
        return text, {"type": "digits", **random.choice(({}, {}, {"max": 6 * 10 ** (len(text) - 1)}))}
    if kind < 0.6:
        fraction = random.choice("...,") + _digits(random, random.randint(1, 2))
        whole = random.randint(0, random.choice((4, 99, 2999)))
        return f"{whole}{fraction if random.random() < 0.65 else ''}", {"type": "number"}
    if kind < 0.72:
        return "98" + _digits(random, 8), {"type": "phone", **random.choice(({}, {"pattern": "9[0-9]{9}"}))}
    day = date(1950, 1, 1) + timedelta(random.randrange(30_000))
    layout = random.choice(("%d/%m/%Y", "%d-%m-%Y", "%d.%m.%Y", "%Y/%m/%d", "%d%m%Y"))
    return day.strftime(layout), {"type": "date", "date_order": "dmy"}


class _LatinEntries:
    def __init__(self, sets: dict[str, list[Line]]) -> None:
        self._lines = {
            name: [line for line in sets[name] if len(line.text) <= _LONGEST and not is_mislabelled(line)]
            for name in _REAL_SETS
        }
        self._glyphs = GlyphWriter(sets)
        self._writable = {line.text for line in sets["unipen-chars"]} | {" "}
        self._words = sorted({line.text.title() for line in sets["unipen-words"] if line.text.isalpha()})
        self._places = {
            level: [place.names["latin"][0] for place in places(level).values()] for level in LEVELS
        }

    def __call__(self, random: Random) -> Entry:
        if random.random() < 0.55:
            return self._real(random)
        text, keys = self._made_up(random)
        if len(keys) > 1 or keys.get("type") != "text":
            text = _miswritten(text, random, 3 * string.digits + "aeinorsuAKMX")
        if not self._writable.issuperset(text):
            return self._real(random)
        fits_a_comb = len(text) <= 14 and (
            text.isdigit() or (text.replace(" ", "").isalnum() and text.isupper())
        )
        if fits_a_comb and random.random() < 0.55:
            cells = [None if letter == " " else self._write(letter, random) for letter in text]
            cells += [None] * (0 if keys.get("type") == "date" else random.choice((0, 0, 1, 3)))
            return Entry(text, {**keys, "cells": len(cells)}, cells)
        return Entry(text, keys, [self._write(text, random)])

    def _write(self, text: str, random: Random) -> np.ndarray:
        return vary_hand(tight(self._glyphs.write(text, random)[0]), random, 0.3)

    def _real(self, random: Random) -> Entry:
        name = random.choices(list(_REAL_SETS), list(_REAL_SETS.values()))[0]
        line = random.choice(self._lines[name])
        keys: dict[str, Any] = {"content": random.choice(("words", "words", "words", "name", "code"))}
        if line.text.replace(" ", "").isdigit():
            keys = {"type": "digits"}
        elif name == "unipen-words" and random.random() < 0.15:
            listed = [line.text.title()] if random.random() > _MISTAKES else []
            keys = {"choices": sorted({*listed, *random.sample(self._words, random.choice((5, 40, 300)))})}
        return Entry(line.text, keys, [vary_hand(scanned_ink(line.pixels()), random, 0.3)])

    def _made_up(self, random: Random) -> tuple[str, dict[str, Any]]:
        kind = random.random()
        if kind < 0.5:
            text, keys = _numeric(random)
            # Templates often leave a number's field as plain text.
            return text, keys if random.random() < 0.8 else {"type": "text"}
        if kind < 0.58:
            day = date(1950, 1, 1) + timedelta(random.randrange(30_000))
            layout = random.choice(("%d %B %Y", "%b %d, %Y", "%Y %B %d", "%d %b %Y"))
            return day.strftime(layout).lstrip("0"), {"type": "date"}
        if kind < 0.7:
            letters = "".join(random.choices(string.ascii_uppercase, k=3))
            text = letters + random.choice(("-", " ", "")) + _digits(random, 3)
            return text, random.choice(
                ({"type": "text"}, {"content": "code"}, {"pattern": "[A-Z]{3}-?[0-9]{3}"})
            )
        # The halves of two places make a name that no language model has seen.
        first, second = random.sample(self._places["nepal_local_levels"], 2)
        name = " ".join((first[: len(first) // 2] + second[len(second) // 2 :]).split())
        if kind < 0.75:
            host = random.choice(("gmail.com", "example.org", f"{random.choice(self._words)}.edu.np"))
            return f"{name.split()[0]}{_digits(random, random.randint(0, 2))}@{host}".lower(), {
                "type": "email"
            }
        keys = random.choice(({"type": "text"}, {"content": "name"}))
        if kind < 0.83:
            level = random.choice(LEVELS)
            name, keys = random.choice(self._places[level]), {"type": "text", "choices_list": level}
        return name.upper() if random.random() < 0.6 else name, keys


class _DevanagariEntries:
    """Real words, and numbers and strings of consonants that are put together from single characters."""

    def __init__(self, sets: dict[str, list[Line]]) -> None:
        self._words = sets["nhd-words"]
        self._glyphs: dict[str, list[Line]] = defaultdict(list)
        for line in sets["dhcd-chars"]:
            self._glyphs[line.text].append(line)
        self._consonants = sorted(text for text in self._glyphs if not text.isdigit())

    def __call__(self, random: Random) -> Entry:
        keys: dict[str, Any]
        if random.random() < 0.4:
            word = random.choice(self._words)
            keys = {"script": "devanagari", "content": random.choice(("words", "words", "name"))}
            return Entry(word.text, keys, [vary_hand(scanned_ink(word.pixels()), random, 0.5)])
        if random.random() < 0.5:
            letters = random.choices("०१२३४५६७८९", k=random.choice((1, 2, 2, 3, 4, 4, 8, 10)))
            keys = {"type": "digits"}
        else:
            letters = self._word(random)
            keys = {"content": random.choice(("words", "name"))}
            if random.random() < 0.5:
                others = ["".join(self._word(random)) for _ in range(random.choice((7, 77)))]
                # A near miss, listed or in the word's place, is what a list can be fooled by.
                others.append("".join([*letters[:-1], random.choice(self._consonants)]))
                keys = {"choices": sorted({*others, *(["".join(letters)] * (random.random() > _MISTAKES))})}
        inks = [self._write(letter, random) for letter in letters]
        keys["script"] = "devanagari"
        if keys.get("type") == "digits" and random.random() < 0.5:
            return Entry("".join(letters), {**keys, "cells": len(inks)}, list(inks))
        gap = random.randint(1, 9) if keys.get("type") == "digits" else 0
        line = np.hstack([np.pad(ink, ((0, 0), (0, gap))) for ink in inks])
        return Entry("".join(letters), keys, [vary_hand(line, random, 0.7)])

    def _word(self, random: Random) -> list[str]:
        return random.choices(self._consonants, k=random.randint(2, 6))

    def _write(self, letter: str, random: Random) -> np.ndarray:
        ink = scanned_ink(random.choice(self._glyphs[letter]).pixels())
        return cv2.resize(ink, (max(4, round(ink.shape[1] * 40 / len(ink) * 0.85)), 40))
