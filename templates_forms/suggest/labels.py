"""Finds the printed label that belongs to each space."""

import re

from templates_forms.suggest.shapes import Phrase, Rect, Space

INSTRUCTION = re.compile(
    r"\(?\b(please )?((tick|check|choose|select|mark) (one|all|any)|one or more)\b.*", re.IGNORECASE
)


def find_labels(spaces: list[Space], phrases: list[Phrase], unit: float) -> list[str]:
    """One for each space, which must come in reading order; "" where nothing is printed near it."""
    page = _Page(spaces, phrases, unit)
    labels: list[str] = []
    for space in spaces:
        if space.caption and space.kind == "checkbox":
            label = _within(page.row_label(space), space.caption)
        elif space.caption:
            label = space.caption
        elif space.kind == "checkbox":
            label = page.checkbox_label(space)
        else:
            label = page.writing_label(space) or _inherited(space, spaces, labels, unit)
        labels.append(label.strip(" :,;_-*"))
    return labels


def _within(question: str, part: str) -> str:
    question = INSTRUCTION.sub("", question).strip(" :")
    return f"{question} {part}" if question.endswith("?") else f"{question}: {part}"


def _inherited(space: Space, spaces: list[Space], labels: list[str], unit: float) -> str:
    """A second line, or the next group of a comb, goes by the label of the first."""
    for earlier, label in reversed(list(zip(spaces, labels, strict=False))):
        box = earlier.box
        beside = box.level_with(space.box) and space.box.x - box.right < 3 * unit
        under = box.shared_width(space.box) > 0 and 0 <= space.box.centre_y - box.bottom < 3 * unit
        if earlier.kind != "checkbox" and (beside or under):
            return label
    return ""


class _Page:
    def __init__(self, spaces: list[Space], phrases: list[Phrase], unit: float) -> None:
        self.spaces, self.phrases, self.unit = spaces, phrases, unit

    def writing_label(self, space: Space) -> str:
        box, unit = space.box, self.unit
        left = self.left_of(box)
        if space.kind == "box" and self._is_in_grid(space, 0.6 * unit) and (heading := self._heading(space)):
            return _within(self.row_label(space), heading)
        if left and box.x - left.box.right < 2.5 * unit:
            return self._with_line_above(left, box) if space.kind == "box" else left.text
        below = self._below(box)
        above = self._above(box, 1.8 * unit)
        if space.kind == "underline" and below and not left and not self._introduces_another(below):
            return below.text
        nearest = above or left or (below if below and not self._introduces_another(below) else None)
        return nearest.text if nearest else ""

    def _with_line_above(self, phrase: Phrase, box: Rect) -> str:
        """The caption beside a tall box may stand on two lines."""
        lines = [
            other.text
            for other in self.phrases
            if other.box.shared_width(phrase.box)
            and box.y <= other.box.y
            and other.box.bottom <= box.bottom
            and abs(other.box.y - phrase.box.y) < 2.5 * phrase.box.height
            and other.box.right <= box.x
        ]
        return " ".join(lines) or phrase.text

    def checkbox_label(self, space: Space) -> str:
        row = [other for other in self._row(space) if other.kind == "checkbox"]
        own = self._own_caption(space, row)
        if own is None:
            left = self.left_of(space.box)
            heading = self._heading(space) if len(row) > 1 else ""
            return _within(self.row_label(space), heading) if heading else left.text if left else ""
        captions = [self._own_caption(other, row) for other in row]
        questions = [
            phrase
            for phrase in self.phrases
            if phrase.box.level_with(space.box)
            and phrase.box.right <= space.box.centre_x
            and (phrase not in captions or phrase.text.endswith(":"))
        ]
        question = max(questions, key=lambda phrase: phrase.box.x, default=None)
        first = min(other.box.x for other in row)
        if question and (question.text.endswith((":", "?")) or first - question.box.right < 6 * self.unit):
            return _within(question.text, own.text)
        return own.text

    def _own_caption(self, space: Space, row: list[Space]) -> Phrase | None:
        """Captions stand on one side throughout a row: on the right, if its last box has one there."""
        last = max(row, key=lambda other: other.box.x).box
        after, before = self._right_of(last), self.left_of(last)
        if after and not (
            len(row) == 1 and before and 2 * (last.x - before.box.right) < after.box.x - last.right
        ):
            return self._right_of(space.box)
        if before and last.x - before.box.right < 2 * self.unit:
            return self.left_of(space.box)
        return None

    def left_of(self, box: Rect) -> Phrase | None:
        """The nearest phrase on the same row, unless another space stands between."""
        row = [p for p in self.phrases if p.box.level_with(box) and p.box.centre_x < box.x]
        nearest = max(row, key=lambda phrase: phrase.box.right, default=None)
        if nearest and any(
            space.box.level_with(box) and nearest.box.right < space.box.centre_x < box.x
            for space in self.spaces
        ):
            return None
        return nearest

    def _right_of(self, box: Rect) -> Phrase | None:
        reach = box.right + 2 * self.unit
        row = [p for p in self.phrases if p.box.level_with(box) and box.centre_x < p.box.x < reach]
        return min(row, key=lambda phrase: phrase.box.x, default=None)

    def _above(self, box: Rect, reach: float) -> Phrase | None:
        near = [
            phrase
            for phrase in self.phrases
            if phrase.box.shared_width(box)
            and phrase.box.centre_y < box.y
            and box.y - phrase.box.bottom < reach
            and not (self._introduces_another(phrase))
        ]
        return min(near, key=lambda p: (round((box.y - p.box.bottom) / self.unit), p.box.x), default=None)

    def _below(self, box: Rect) -> Phrase | None:
        near = (p for p in self.phrases if 0 <= p.box.y - box.bottom + 4 < 1.2 * self.unit)
        return next((phrase for phrase in near if phrase.box.shared_width(box) > phrase.box.width / 2), None)

    def _introduces_another(self, phrase: Phrase) -> bool:
        return any(
            space.box.level_with(phrase.box) and -4 <= space.box.x - phrase.box.right < 2.5 * self.unit
            for space in self.spaces
        )

    def _row(self, space: Space) -> list[Space]:
        return [other for other in self.spaces if other.box.level_with(space.box)]

    def _is_in_grid(self, space: Space, gap: float) -> bool:
        near = space.box.grown(round(gap))
        return any(
            other is not space and near.shared_width(other.box) and near.shared_height(other.box)
            for other in self.spaces
        )

    def row_label(self, space: Space) -> str:
        box = space.box
        row = [p for p in self.phrases if p.box.level_with(box) and p.box.centre_x < box.x]
        return max(row, key=lambda phrase: phrase.box.right).text if row else ""

    def _heading(self, space: Space) -> str:
        """The words, on one line or two, over the top of the column in which a space stands."""
        top = space.box
        for other in sorted(self.spaces, key=lambda other: -other.box.y):
            box = other.box
            in_column = abs(box.x - top.x) < 0.5 * self.unit and abs(box.width - top.width) < self.unit
            if in_column and box.y < top.y and top.y - box.bottom < 2.5 * self.unit:
                top = box
        lines: list[str] = []
        reach, widest = 2.8 * self.unit, top.width + 4 * self.unit
        while len(lines) < 2 and (phrase := self._above(top, reach)) and phrase.box.width < widest:
            lines.insert(0, phrase.text)
            top, reach = phrase.box, 0.7 * self.unit
        return " ".join(lines)
