"""Ranks many blanks for a page at nearly the cost of one, by a hash index of all their features."""

import functools
from collections.abc import Sequence

import numpy as np

from worker.registration.blank import Blank
from worker.registration.features import Features
from worker.registration.settings import SETTINGS


class _Index:
    """Each descriptor is filed under each of its sixteen 16-bit words.

    Near ones nearly always share a word.
    """

    def __init__(self, blanks: Sequence[Blank]) -> None:
        self.descriptors = np.vstack([blank.features.descriptors for blank in blanks])
        self.owners = np.repeat(np.arange(len(blanks)), [len(blank.features.points) for blank in blanks])
        self.count = len(blanks)
        keys = _keys(self.descriptors)
        self.entries = (np.argsort(keys, kind="stable") // 16).astype(np.int32)
        self.starts = np.concatenate([[0], np.bincount(keys, minlength=16 << 16).cumsum()]).astype(np.int32)

    def votes(self, seen: Features) -> np.ndarray:
        keys = _keys(seen.descriptors)
        starts, sizes = self.starts[keys], self.starts[keys + 1] - self.starts[keys]
        sizes[sizes > max(SETTINGS.largest_bucket, 2 * self.count)] = 0
        asked = np.repeat(np.arange(len(keys)) // 16, sizes)
        found = self.entries[np.repeat(starts - sizes.cumsum() + sizes, sizes) + np.arange(sizes.sum())]
        differing = seen.descriptors.view(np.uint64)[asked] ^ self.descriptors.view(np.uint64)[found]
        distances = np.bitwise_count(differing).sum(axis=1, dtype=np.int16)
        nearest = np.full((len(seen.points), self.count), SETTINGS.near_bits, np.int16)
        np.minimum.at(nearest, (asked, self.owners[found]), distances)
        # A feature votes for every blank that is about as near as its nearest, so that twins rank together.
        return (
            (nearest < SETTINGS.near_bits)
            & (nearest <= nearest.min(axis=1, keepdims=True) + SETTINGS.twin_bits)
        ).sum(axis=0)


def _keys(descriptors: np.ndarray) -> np.ndarray:
    return (descriptors.view(np.uint16) + (np.arange(16) << 16)).ravel()


@functools.lru_cache(maxsize=4)
def _index(blanks: tuple[Blank, ...]) -> _Index:
    return _Index(blanks)


def rank_blanks(blanks: tuple[Blank, ...], seen: Features) -> list[tuple[Blank, float]]:
    """The blanks, likeliest first, each with its votes as a fraction of the first one's."""
    if len(blanks) == 1:
        return [(blanks[0], 1.0)]
    votes = _index(blanks).votes(seen) + 1
    return [(blanks[index], votes[index] / votes.max()) for index in np.argsort(-votes, kind="stable")]
