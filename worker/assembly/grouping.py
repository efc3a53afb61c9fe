"""Decides which pages of a form are one person's: by a key written on each, or by their order.

Where the order allows two people's pages to be mixed, they are left apart. A form that lacks a page is
flagged and costs a clerk a minute; a row that holds two people may never be noticed.
"""

import abc
import dataclasses
import itertools
from collections.abc import Sequence

from inkrow_core.flags import Flag
from worker.assembly.settings import SETTINGS
from worker.results import PageResult


@dataclasses.dataclass(frozen=True)
class Placed:
    index: int
    """The page's place in the input."""
    result: PageResult

    @property
    def number(self) -> int:
        return self.result.template_page


@dataclasses.dataclass
class Group:
    pages: list[Placed]
    doubt: Flag | None = None

    @property
    def earliest(self) -> int:
        return min(page.index for page in self.pages)

    @property
    def numbers(self) -> set[int]:
        return {page.number for page in self.pages}

    def __lt__(self, other: "Group") -> bool:
        return self.earliest < other.earliest


class HeldPages(abc.ABC):
    """The pages of one template whose forms are not settled yet."""

    def __init__(self, needed: set[int]) -> None:
        self._needed = needed
        self._held: list[Placed] = []

    @property
    def earliest(self) -> int | None:
        return self._held[0].index if self._held else None

    def add(self, page: Placed) -> list[Group]:
        """Takes the next page, and gives the forms that it settles."""
        if page.number not in self._needed:
            return [Group([page])]
        self._held.append(page)
        return self._take_whole()

    def _take_whole(self) -> list[Group]:
        return []

    @abc.abstractmethod
    def close(self) -> list[Group]:
        """Settles all that is held."""


class PagesInOrder(HeldPages):
    """Joins pages that follow each other.

    While they come in order, each form leaves as soon as it is whole.
    """

    _seen_in_order = False

    def _take_whole(self) -> list[Group]:
        if len(self._held) == len(self._needed) and [held.number for held in self._held] == sorted(
            self._needed
        ):
            whole, self._held, self._seen_in_order = self._held, [], True
            return [Group(whole)]
        return []

    def close(self) -> list[Group]:
        """Ends the stack. What is still held had a page out of order, missing or doubled."""
        groups = self._as_shuffled_forms() or self._as_runs()
        self._held = []
        return groups

    def _as_shuffled_forms(self) -> list[Group] | None:
        """The forms, if each stretch of a form's length holds every page once."""
        size = len(self._needed)
        groups = [Group(self._held[start : start + size]) for start in range(0, len(self._held), size)]
        if any(group.numbers != self._needed for group in groups):
            return None
        shuffled = [group for group in groups if len(_runs(group.pages, 1)) > 1]
        if not self._seen_in_order and len(shuffled) == len(groups):
            return groups
        # Amid forms in order, 2 1 2 1 is two flipped forms, or a whole one between two that each lost a page.
        starts = {group.earliest for group in groups}
        disputed = {
            page.index
            for run in _runs(self._held, 1)
            if run.numbers == self._needed and run.earliest not in starts
            for page in run.pages
        }
        settled = []
        for group in groups:
            if any(page.index in disputed for page in group.pages):
                settled += [Group([page], Flag.PAGES_NOT_JOINED) for page in group.pages]
            else:
                settled.append(Group(group.pages, Flag.PAGES_OUT_OF_ORDER if group in shuffled else None))
        return settled

    def _as_runs(self) -> list[Group]:
        """Runs of rising page numbers, or of falling ones if the stack was fed last page first."""
        rising, falling = _runs(self._held, 1), _runs(self._held, -1)
        direction_known = self._seen_in_order or len(rising) != len(falling)
        runs = falling if len(falling) < len(rising) and not self._seen_in_order else rising
        settled = []
        for before, run, after in zip([None, *runs], runs, [*runs[1:], None], strict=False):
            strays = [other for other in (before, after) if other and other.numbers != self._needed]
            if run.numbers != self._needed:
                neighbours = [other.numbers for other in (before, after) if other]
                repeats = any(run.numbers <= numbers for numbers in neighbours) or (
                    not before and self._seen_in_order
                )
                settled.append(Group(run.pages, Flag.PAGE_DOUBLED if repeats else None))
            elif len(strays) == 2 and strays[0].numbers | strays[1].numbers == self._needed:
                # As in 1 1 2 2: all the fronts were scanned, and then all the backs.
                settled += [Group([page], Flag.PAGES_NOT_JOINED) for page in run.pages]
            else:
                settled.append(
                    Group(run.pages, Flag.BESIDE_STRAY_PAGE if strays or not direction_known else None)
                )
        return settled


def _runs(pages: Sequence[Placed], direction: int) -> list[Group]:
    runs = [Group([page]) for page in pages[:1]]
    for previous, page in itertools.pairwise(pages):
        if (page.number - previous.number) * direction > 0:
            runs[-1].pages.append(page)
        else:
            runs.append(Group([page]))
    return runs


class KeyedPages(HeldPages):
    """Joins pages that bear the same value, wherever they lie.

    Only the end of the input shows a doubled page.
    """

    def __init__(self, needed: set[int], key_fields: Sequence[str]) -> None:
        super().__init__(needed)
        self._key_fields = key_fields

    def close(self) -> list[Group]:
        by_key: dict[str, list[Placed]] = {}
        doubtful = set()
        key, previous = "", None
        for page in self._held:
            field = next(
                (page.result.fields[name] for name in self._key_fields if name in page.result.fields), None
            )
            if field is not None:
                key = "".join(field.value.casefold().split())
            elif (
                previous is None
                or previous.number != page.number - 1
                or page.index - previous.index > SETTINGS.keyless_reach
            ):
                # A page with no key of its own, such as a sheet's back, goes only with the page
                # just before it.
                key = ""
            if field is not None and field.needs_review:
                doubtful.add(key)
            by_key.setdefault(key, []).append(page)
            previous = page
        self._held = []

        groups = [Group([page], Flag.KEY_UNMATCHED) for page in by_key.pop("", [])]
        for key, pages in by_key.items():
            numbers = [page.number for page in pages]
            groups += [Group([page], Flag.KEY_DOUBLED) for page in pages if numbers.count(page.number) > 1]
            if single := [page for page in pages if numbers.count(page.number) == 1]:
                doubt = (
                    Flag.KEY_UNMATCHED if len(pages) == 1 else Flag.KEY_DOUBTFUL if key in doubtful else None
                )
                groups.append(Group(single, doubt))
        return groups
