"""Takes the printed lines out of ruled or squared paper, and keeps the strokes that cross them.

A rule is told from a Devanagari headline by running on without a gap, and is erased only as far as its own
darkness, so that a headline written along it stays.
"""

import bisect
from dataclasses import dataclass

import cv2
import numpy as np

from model.preprocess import runs
from worker.freehand.settings import SETTINGS
from worker.imaging.filters import kernel

_STRIP = 24
_REACH = 9


@dataclass(frozen=True)
class _Rule:
    rows: np.ndarray
    columns: np.ndarray
    """With `rows`, the pixels of a band along the rule: each (2 * _REACH + 1, length)."""
    profile: np.ndarray
    """The rule's darkness across the band, where nothing is written on it."""
    thickness: float
    longest_bare: int

    @property
    def length(self) -> int:
        return self.columns.shape[1]

    @property
    def runs_bare(self) -> bool:
        return self.longest_bare > SETTINGS.bare_run * self.thickness


def remove_rules(ink: np.ndarray) -> np.ndarray:
    return _remove_level_rules(_remove_level_rules(ink).T).T.copy()


def _remove_level_rules(ink: np.ndarray) -> np.ndarray:
    width = ink.shape[1]
    ink = np.pad(np.ascontiguousarray(ink), ((2 * _REACH, 2 * _REACH), (0, 0)))
    rules = [rule for track in _tracks(ink, max(6, width // _STRIP // 7)) for rule in _measure(ink, track)]
    ruled = sum(rule.runs_bare for rule in rules) >= SETTINGS.ruled_count
    for rule in rules:
        if (
            rule.length > SETTINGS.sure_rule * rule.thickness
            or (ruled and (rule.runs_bare or rule.length > SETTINGS.ruled_width * width))
            or (
                rule.runs_bare
                and rule.length
                > max(SETTINGS.lone_rule_width * width, SETTINGS.lone_rule_length * rule.thickness)
            )
        ):
            _erase(ink, rule)
    if ruled:  # where writing led a track astray, a stub of the rule is left
        usual = np.median([rule.profile.max() for rule in rules])
        for stub in [stub for track in _tracks(ink, 2) for stub in _measure(ink, track)]:
            if (
                stub.profile.max() < SETTINGS.stub_darkness * usual
                and stub.longest_bare > SETTINGS.stub_bare * (stub.length - 4 * _STRIP)
            ):
                _erase(ink, stub)
    return ink[2 * _REACH : -2 * _REACH]


def _tracks(ink: np.ndarray, shortest: int) -> list[np.ndarray]:
    """Thin, nearly level ridges, each as points (x, y), one for each upright strip that it crosses."""
    strips = ink.shape[1] // _STRIP
    if strips < shortest:
        return []
    steady = cv2.erode(cv2.dilate(cv2.blur(ink, (5, 1)), kernel(1, 3)), kernel(_STRIP, 1))
    steady = steady[:, _STRIP // 2 :: _STRIP][:, :strips].astype(np.float32)
    smooth = cv2.GaussianBlur(steady, (1, 7), 1.2)
    peaks = (smooth >= np.roll(smooth, 1, axis=0)) & (smooth > np.roll(smooth, -1, axis=0))
    peaks &= steady > SETTINGS.faintest_rule
    growing: list[list[tuple[int, int]]] = []
    ended = []
    for strip in range(strips):
        free = np.flatnonzero(peaks[:, strip]).tolist()
        for track in sorted(growing, key=len, reverse=True):
            (then, before), (last, row) = track[-min(8, len(track))], track[-1]
            expected = row + (row - before) / max(last - then, 4) * (strip - last)
            place = bisect.bisect(free, expected)
            nearest = min(
                free[max(0, place - 1) : place + 1], key=lambda peak: abs(peak - expected), default=None
            )
            if nearest is not None and abs(nearest - expected) <= SETTINGS.track_miss:
                free.remove(nearest)
                track.append((strip, nearest))
        ended += [track for track in growing if strip - track[-1][0] > SETTINGS.track_gap]
        growing = [track for track in growing if strip - track[-1][0] <= SETTINGS.track_gap] + [
            [(strip, row)] for row in free
        ]
    long = [track for track in ended + growing if len(track) >= shortest]
    return [np.array(track) * (_STRIP, 1) + (_STRIP // 2, 0) for track in sorted(long, key=len, reverse=True)]


def _measure(ink: np.ndarray, track: np.ndarray, parts: bool = True) -> list[_Rule]:
    """The rule along a track or, where it has gaps, along its long unbroken parts."""
    x, y = track.T
    degree = min(5, 1 + len(track) // 8)
    curve = np.polynomial.Polynomial.fit(x, y, degree)
    for _ in range(3):  # writing pulls the ridge aside in places
        curve = np.polynomial.Polynomial.fit(x, y, degree, w=1 / (0.7 + np.abs(curve(x) - y)))
    along = np.arange(max(0, x[0] - 2 * _STRIP), min(ink.shape[1], x[-1] + 2 * _STRIP))
    centre = curve(along).round().astype(int).clip(2 * _REACH, len(ink) - 2 * _REACH - 1)
    rows, columns = np.broadcast_arrays(centre + np.arange(-_REACH, _REACH + 1)[:, None], along)
    inner = (along >= x[0]) & (along <= x[-1])
    band = ink[rows, columns][:, inner].astype(np.float32)

    core = band[_REACH - 2 : _REACH + 3].max(axis=0)
    gaps = core < max(SETTINGS.gap_darkness * np.percentile(core, 30), SETTINGS.faintest_rule / 2)
    if gaps.mean() > SETTINGS.most_gaps:
        stretches = [track[(x >= x[0] + start) & (x < x[0] + end)] for start, end in runs(~gaps) if parts]
        return [
            rule
            for part in stretches
            if len(part) >= SETTINGS.shortest_stretch
            for rule in _measure(ink, part, parts=False)
        ]
    totals = band.sum(axis=0)
    bare = totals <= SETTINGS.bare_ink * np.percentile(totals, 10)
    thickness = max(1.5, float(np.median(totals[bare] / np.maximum(core[bare], 1))))
    if thickness > _REACH:
        return []
    # Letters hang from a headline all along it, where a rule has only the odd stroke or upright rule.
    hanging = ink[rows[_REACH + 2 :] + _REACH, columns[_REACH + 2 :]].max(axis=0)[
        inner
    ] > SETTINGS.hanging_darkness * np.median(core)
    clear = (cv2.blur(bare[None] * 1.0, (7, 1))[0] > 0.1) & (
        cv2.blur(hanging[None] * 1.0, (61, 1))[0] < SETTINGS.most_hanging
    )
    longest_bare = max((end - start for start, end in runs(clear)), default=0)
    return [_Rule(rows, columns, np.percentile(band[:, bare], 97, axis=1), thickness, longest_bare)]


def _erase(ink: np.ndarray, rule: _Rule) -> None:
    band = ink[rule.rows, rule.columns]
    # Widened a little, since the fitted curve may be a pixel off.
    profile = np.maximum(rule.profile, 0.8 * cv2.dilate(rule.profile[:, None], kernel(1, 3))[:, 0])
    on_rule = (profile > SETTINGS.rule_rim * profile.max())[:, None] & (
        band <= SETTINGS.rule_allowance * profile[:, None] + SETTINGS.rule_noise
    )
    kept = np.where(on_rule, 0, band).astype(np.uint8)
    # A stroke no darker than the rule is known by going on at both sides, upright or slanting.
    span = int(rule.thickness + 6) | 1
    slant = np.eye(span, dtype=np.uint8)
    beside = kept
    for direction in (kernel(1, span), slant, slant[::-1].copy()):
        bridged = cv2.morphologyEx(beside, cv2.MORPH_CLOSE, direction)
        kept = np.maximum(kept, np.minimum(bridged, band))
    ink[rule.rows, rule.columns] = kept
