"""Chooses the row of a roster that a form's fields show, from all of them together."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from inkrow_core.flags import Flag
from templates_forms.rosters import Roster, roster_key
from templates_forms.schema import Check, Field, Template
from worker.assembly.settings import SETTINGS
from worker.recognition import compare_texts, read_as, rivals_of
from worker.results import FieldResult, flagged, unflagged

_OF_THE_INK = {
    flag.code: flag.value
    for flag in (
        Flag.FAINT, Flag.PARTLY_FAINT, Flag.FAR_AWAY, Flag.SHARED_WRITING, Flag.STRUCK_OUT, Flag.RUNS_ON,
        Flag.INK_LEFT_OVER, Flag.CROSSED_BY_LINE, Flag.STAMPED, Flag.BLOTTED, Flag.ONLY_A_STROKE,
        Flag.RAISED_DIGITS, Flag.SLASH_IN_NUMBER, Flag.INK_NEARBY, Flag.PRINT_DIFFERS,
    )
}  # fmt: skip


class _Entry(NamedTuple):
    """One of the roster's fields that holds something."""

    column: int
    field: Field
    result: FieldResult
    key: str
    is_settled: bool


class _Fit(NamedTuple):
    """How one field's writing fits each row that is tried."""

    texts: list[str]
    gaps: np.ndarray
    """How far each text is behind the best free reading, in nats."""
    unclear: float
    """-log P(that free reading | image)"""


def apply_roster(
    check: Check,
    template: Template,
    results: Mapping[str, FieldResult],
    settled: Collection[str],
    threshold: float,
) -> tuple[dict[str, FieldResult], bool]:
    """The check's results that change, and whether a row was chosen.

    Short of a row that is certain, every field stays as it was read, and is flagged.
    """
    roster = check.roster
    entries = [
        _Entry(column, field, result, roster_key(field, result.value), name in settled)
        for column, name in enumerate(check.fields)
        for field, result in [(template.field(name), results[name])]
        if result.text
    ]
    changed = {name: _filled("", 1.0) for name in check.fill}
    if roster is None or not entries:
        return changed, False
    rows = _shortlist(roster, entries)
    fits = [_fit(roster, entry, rows) for entry in entries]
    costs = SETTINGS.tempering * np.array([fit.gaps for fit in fits]).sum(axis=0)
    best = int(np.argmin(costs))
    stranger = sum(_odds_of_stranger(fit, fits, best) for fit in fits)
    confidence = 1 / (float(np.exp(costs.min() - costs).sum()) + stranger)
    is_chosen = confidence >= threshold
    for entry, fit in zip(entries, fits, strict=True):
        result, text = entry.result, fit.texts[best]
        if not roster.keys[entry.column][rows[best]]:
            continue
        if is_chosen:
            # The ink is in no doubt where it reads as the very entry of a row that clean ink points to.
            if fit.gaps[best] == 0 and any(
                other is not entry and not _OF_THE_INK.keys() & set(other.result.reason_codes)
                for other in entries
            ):
                result = unflagged(result, _OF_THE_INK.items())
            result = (
                result if entry.is_settled else read_as(entry.field, result, text, confidence, listed=True)
            )
        else:
            offered = [text] if fit.gaps[best] > 0 and stranger < SETTINGS.worth_offering else []
            result = result.model_copy(
                update={"alternatives": list(dict.fromkeys(offered + result.alternatives))}
            )
            result = flagged(result, Flag.NOT_ON_ROSTER if stranger > 1 else Flag.ROSTER_UNSURE)
        changed[entry.field.name] = result
    if is_chosen:
        changed |= {
            name: _filled(column[rows[best]], confidence)
            for name, column in zip(check.fill, roster.fills, strict=True)
        }
    return changed, is_chosen


def _filled(text: str, confidence: float) -> FieldResult:
    return FieldResult(text=text, value=text, confidence=round(confidence, 4), needs_review=False)


def _shortlist(roster: Roster, entries: Sequence[_Entry]) -> list[int]:
    """The rows nearest to the readings, in all fields together and in each alone. Equal rows stand once."""
    near = _roughly_near(roster, entries)
    # A digit that differs tells more than a letter, which is more often misread.
    distances = [
        process.cdist(
            [entry.key], [roster.keys[entry.column][row] for row in near], scorer=Levenshtein.distance
        )[0]
        * (SETTINGS.weight_of_a_digit if entry.key.isdigit() else 1)
        for entry in entries
    ]
    together = np.array(distances, np.int64).sum(axis=0)
    rows = _least(together, SETTINGS.roster_rows)
    for alone in distances:
        rows += _least(
            alone.astype(np.int64) * (together.max() + 1) + together, SETTINGS.roster_rows_by_field
        )
    columns = [*(roster.keys[entry.column] for entry in entries), *roster.fills]
    return list({tuple(column[near[at]] for column in columns): near[at] for at in reversed(rows)}.values())


def _roughly_near(roster: Roster, entries: Sequence[_Entry]) -> list[int]:
    """The rows of a long list that share the most pairs of characters with the readings."""
    differing = [
        np.bitwise_count(_pairs_of_column(roster, entry.column) ^ _pairs([entry.key])).astype(np.int32)
        for entry in entries
    ]
    together = np.sum(differing, axis=0)
    rankings = [together, *(alone * 1000 + together for alone in differing)]
    return sorted({row for ranking in rankings for row in _least(ranking, SETTINGS.roster_rows_compared)})


@lru_cache(maxsize=16)
def _pairs_of_column(roster: Roster, column: int) -> np.ndarray:
    return _pairs(roster.keys[column])


def _pairs(keys: Sequence[str]) -> np.ndarray:
    """For each key, one of 64 bits for each pair of neighbouring characters at its start."""
    bits, before = np.zeros(len(keys), np.uint64), np.zeros(len(keys), np.uint32)
    for codes in np.array(keys, "U32").view(np.uint32).reshape(len(keys), -1).T:
        hashes = (before * 131 + codes) * np.uint32(2654435761) >> 26
        bits |= np.uint64(1) << hashes.astype(np.uint64)
        before = codes
    return bits


def _least(values: np.ndarray, count: int) -> list[int]:
    return (
        np.argpartition(values, count)[:count] if len(values) > count else np.arange(len(values))
    ).tolist()


def _fit(roster: Roster, entry: _Entry, rows: list[int]) -> _Fit:
    field, result = entry.field, entry.result
    keys = [roster.keys[entry.column][row] for row in rows]
    texts = [roster.texts[entry.column][row] for row in rows]
    if field.type in ("digits", "phone") and result.text.startswith("0"):
        texts = [text.zfill(len(result.text.replace(" ", ""))) for text in texts]
    compared = None if entry.is_settled else compare_texts(field, result, texts)
    gaps, unclear = compared or (np.full(len(rows), SETTINGS.no_fit), 0.0)
    # A date or a number may be written otherwise than the list has it.
    readings = [(result.text, 0.0), *([] if entry.is_settled else rivals_of(field, result))]
    for text, lead in readings if field.type != "text" or not compared else ():
        for at in np.flatnonzero(np.array(keys) == roster_key(field, text)):
            if lead <= gaps[at]:
                texts[at], gaps[at] = text, max(lead, 0)
    gaps[np.array(keys) == entry.key] = 0
    # A cell that the list leaves empty says nothing, but a row that bears the writing out is better.
    gaps[np.array(keys) == ""] = SETTINGS.empty_cell_gap
    return _Fit(texts, gaps.clip(0, SETTINGS.no_fit), unclear)


def _odds_of_stranger(fit: _Fit, fits: Sequence[_Fit], best: int) -> float:
    """That this field holds what it seems to, and not the row's entry.

    A scrawl may be far from its entry, but only where the other fields point to the row by themselves.
    """
    others = sum((other.gaps for other in fits if other is not fit), np.zeros(len(fit.gaps)))
    rivals = [at for at, text in enumerate(fit.texts) if text != fit.texts[best]]
    is_backed = len(fits) > 1 and all(others[at] > others[best] for at in rivals)
    letters = sum(not each.isdigit() for each in fit.texts[best])
    tolerance = SETTINGS.roster_tolerance + SETTINGS.tolerance_a_letter * letters
    if is_backed:
        scrawl = min(SETTINGS.tolerance_of_a_scrawl * fit.unclear, SETTINGS.most_tolerance_a_letter * letters)
        tolerance += SETTINGS.tolerance_when_backed + scrawl
    return math.exp(float(fit.gaps[best]) - tolerance)
