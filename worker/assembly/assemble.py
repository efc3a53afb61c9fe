"""Turns read pages into forms: joins the pages of each form, applies its checks and sets its status."""

import heapq
import itertools
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePosixPath

from inkrow_core.flags import Flag, Reason, as_reasons
from templates_forms.rosters import NO_PAGE
from templates_forms.schema import Template
from worker.assembly.grouping import Group, HeldPages, KeyedPages, PagesInOrder, Placed
from worker.assembly.weighing import NO_KNOWLEDGE, Knowledge, weigh_fields
from worker.results import FieldResult, FormResult, PageResult, SourcePage, explained, flagged


def assemble_forms(
    pages: Iterable[PageResult],
    templates: Mapping[str, Template],
    knowledge: Mapping[str, Knowledge] | None = None,
) -> Iterator[FormResult]:
    """Every page comes out in exactly one form, and forms come in the order of their earliest pages.

    `templates` and `knowledge` are by the template's name.
    """
    return (form_of(group, templates, knowledge or {}) for group in group_pages(pages, templates))


def group_pages(
    pages: Iterable[PageResult], templates: Mapping[str, Template], *, is_all: bool = True
) -> Iterator[Group]:
    """The pages of each form. Unless these are all pages, a form that a later one could join is held back."""
    waiting = _Waiting()
    for index, (page, opens_stack) in enumerate(_with_stack_starts(pages)):
        template = (
            templates[page.template] if page.status in ("ok", "needs_review") and page.template else None
        )
        waiting.add(Placed(index, page), template, opens_stack)
        yield from waiting.release()
    if is_all:
        waiting.close()
        yield from waiting.release()


def _with_stack_starts(pages: Iterable[PageResult]) -> Iterator[tuple[PageResult, bool]]:
    """Marks each page that cannot continue the form before it by order alone.

    A file of several pages is a stack of its own. Single pictures in one folder are one stack.
    """
    previous = None
    for page, following in itertools.pairwise(itertools.chain(pages, [None])):
        assert page is not None
        in_long_file = following is not None and following.file == page.file and following.page > page.page
        opens = previous is not None and (
            page.file != previous.file
            and (in_long_file or previous.page > 1 or _folder(page) != _folder(previous))
        )
        yield page, opens
        previous = page


def _folder(page: PageResult) -> PurePosixPath:
    return PurePosixPath(page.file.replace("\\", "/")).parent


class _Waiting:
    """Pages whose forms are not whole yet, and whole forms that must wait their turn behind them."""

    def __init__(self) -> None:
        self._open: dict[str, HeldPages] = {}
        self._whole: list[Group] = []

    def add(self, placed: Placed, template: Template | None, opens_stack: bool) -> None:
        for name, pages in self._open.items():
            # Only a blank back may lie between two pages that are joined by their order.
            parted = placed.result.status != "blank" and (template is None or name != template.name)
            if isinstance(pages, PagesInOrder) and (opens_stack or parted):
                self._finish(pages.close())
        if opens_stack:
            self._open = {name: pages for name, pages in self._open.items() if isinstance(pages, KeyedPages)}
        if template is None or max(_needed_pages(template) | {placed.result.template_page}) == 1:
            self._finish([Group([placed])])
            return
        if template.name not in self._open:
            needed = _needed_pages(template)
            self._open[template.name] = (
                KeyedPages(needed, template.page_key) if template.page_key else PagesInOrder(needed)
            )
        self._finish(self._open[template.name].add(placed))

    def close(self) -> None:
        for pages in self._open.values():
            self._finish(pages.close())

    def release(self) -> Iterator[Group]:
        held = [pages.earliest for pages in self._open.values()]
        while self._whole and all(index is None or self._whole[0].earliest < index for index in held):
            yield heapq.heappop(self._whole)

    def _finish(self, groups: Iterable[Group]) -> None:
        for group in groups:
            heapq.heappush(self._whole, group)


def _needed_pages(template: Template) -> set[int]:
    """A page without fields, such as a sheet of instructions, need not be handed in."""
    return {field.page for field in template.fields} - {NO_PAGE}


def form_of(
    group: Group, templates: Mapping[str, Template], knowledge: Mapping[str, Knowledge]
) -> FormResult:
    pages = sorted((placed.result for placed in group.pages), key=lambda page: page.template_page)
    first = pages[0]
    sources = [SourcePage(file=page.file, page=page.page, template_page=page.template_page) for page in pages]
    form = FormResult(
        file=first.file,
        page=first.page,
        template=first.template,
        status=first.status,
        reason=first.reason,
        reason_codes=first.reason_codes,
        pages=sources,
    )
    if first.template is None or first.status not in ("ok", "needs_review"):
        return form

    template = templates[first.template]
    present = {page.template_page for page in pages}
    if not present & _needed_pages(template):
        reason = Flag.NOTHING_TO_FILL.reason(page=first.template_page, template=template.name)
        return form.model_copy(update={"status": "blank", **explained(reason)})
    read = {name: result for page in pages for name, result in page.fields.items()}
    fields = {field.name: read.get(field.name) or _absent(field.page) for field in template.fields}
    missing = sorted(_needed_pages(template) - present)
    if group.doubt and not missing:
        # The clerk is sent to the first field of each page, to see that they are one person's.
        for page in pages:
            for name in list(page.fields)[:1]:
                fields[name] = flagged(fields[name], group.doubt)
    form.fields = weigh_fields(template, fields, knowledge.get(template.name, NO_KNOWLEDGE))
    own = as_reasons([*map(_missing, missing), group.doubt])
    sentences = [*own, *(page.reason for page in pages if page.reason)]
    codes = [*(reason.flag.code for reason in own), *(code for page in pages for code in page.reason_codes)]
    form.reason, form.reason_codes = " ".join(dict.fromkeys(sentences)) or None, list(dict.fromkeys(codes))
    form.status = "needs_review" if form.reason or any(f.needs_review for f in form.fields.values()) else "ok"
    versions = [version for page in pages if page.model for version in page.model.split(", ")]
    form.model = ", ".join(dict.fromkeys(versions)) or None
    return form


def _missing(number: int) -> Reason:
    return Flag.PAGE_MISSING.reason(page=number)


def _absent(number: int) -> FieldResult:
    return FieldResult(text="", value="", confidence=0.0, needs_review=True, **explained(_missing(number)))
