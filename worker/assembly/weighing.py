"""Weighs a form's fields with all that the office knows: memory, rosters and checks."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from inkrow_core.flags import Flag
from templates_forms.rosters import NO_PAGE
from templates_forms.schema import Template
from templates_forms.values.writing import fold
from worker.assembly.agreement import confirm
from worker.assembly.checks import apply_checks
from worker.assembly.figures import implied_checks, read_by_words
from worker.assembly.roster_rows import apply_roster
from worker.assembly.same_name import read_names_together
from worker.assembly.settings import SETTINGS
from worker.assembly.table_rows import after_checks, with_dittos
from worker.recognition import Memory, judge_again, threshold_of
from worker.results import FieldResult, PageResult, flagged

# Raised when pages are joined, and so in no page's own result.
_OF_JOINING = {
    flag.code
    for flag in (
        Flag.PAGE_MISSING,
        Flag.PAGES_OUT_OF_ORDER,
        Flag.BESIDE_STRAY_PAGE,
        Flag.PAGES_NOT_JOINED,
        Flag.PAGE_DOUBLED,
        Flag.KEY_UNMATCHED,
        Flag.KEY_DOUBLED,
        Flag.KEY_DOUBTFUL,
    )
}


class Knowledge(NamedTuple):
    """What has been learned about one template from the people who review it."""

    memory: Memory | None = None
    threshold: float | None = None
    """The one that keeps to the template's target error. A `threshold` in the template wins over it."""


NO_KNOWLEDGE = Knowledge()


def weigh_fields(
    template: Template,
    results: Mapping[str, FieldResult],
    knowledge: Knowledge = NO_KNOWLEDGE,
    confirmed: Collection[str] = (),
    only: Collection[str] | None = None,
) -> dict[str, FieldResult]:
    """From the results of a form's pages to those of the form.

    `confirmed` fields keep their readings. With `only`, the time is spent on just those fields.
    """
    checks = [check for check in template.checks if only is None or any(name in only for name in check.names)]
    read = dict(results)
    for name in results.keys() if only is None else only:
        if name not in confirmed and knowledge.memory and (column := knowledge.memory.column(name)):
            read[name] = judge_again(template.field(name), read[name], [column])
    weighed = with_dittos(template, read)
    settled = {*confirmed, *(name for name in read if weighed[name].value != read[name].value)}
    listed: set[str] = set()
    for check in checks:
        if check.type == "roster":
            threshold = max(
                threshold_of(template.field(n), template, knowledge.threshold) for n in check.fields
            )
            changed, is_chosen = apply_roster(check, template, weighed, settled, threshold)
            weighed |= changed
            listed |= changed.keys() if is_chosen else set()
    for check in [*checks, *implied_checks(template, weighed)]:
        weigh = read_names_together if check.type == "same_name" else confirm
        weighed |= (agreed := weigh(check, template, weighed, settled | listed))
        if check.type == "in_words" and not agreed and weighed.keys() >= set(check.fields):
            suggested = read_by_words(check, template, weighed)
            weighed |= {name: suggested[name] for name in suggested.keys() - settled - listed}
    # Again, since a check may have changed the value that ditto marks repeat.
    weighed = with_dittos(template, weighed)
    return after_checks(template, weighed, apply_checks(template, weighed, knowledge.threshold, listed))


def weigh_again(
    template: Template,
    pages: Iterable[PageResult],
    current: Mapping[str, FieldResult],
    confirmed: Mapping[str, str],
    knowledge: Knowledge,
    only: Collection[str] | None = None,
) -> dict[str, FieldResult]:
    """The fields of a stored form that change with what has been confirmed since it was read.

    `pages` are its pages as they were read, `current` its fields as they stand, and `confirmed` the values
    that people gave. A field that has passed may be flagged again, but keeps its value. With `only`, just
    those fields are weighed, and the ones that checks tie to them. A check waits where `current` lacks one
    of its fields, as it does an illegible one.
    """
    checks = [check for check in template.checks if current.keys() >= set(check.names)]
    template = template.model_copy(update={"checks": checks})
    wanted = set(current if only is None else only)
    ties = [{*check.names, *check.fill} for check in checks]
    while tied := {name for names in ties if names & wanted for name in names} - wanted:
        wanted |= tied
    read = {name: result for page in pages for name, result in page.fields.items()}
    unknown = FieldResult(text="", value="", confidence=0, needs_review=True)
    results = {
        field.name: read.get(field.name) or current.get(field.name, unknown) for field in template.fields
    }
    wanted &= current.keys() & results.keys()
    for name, value in confirmed.items():
        results[name] = FieldResult(text=value, value=value, confidence=1, needs_review=False)
    weighed = weigh_fields(template, results, knowledge, confirmed.keys(), wanted)
    changes = {}
    for name in wanted - confirmed.keys():
        if template.field(name).page == NO_PAGE:
            revised = weighed[name]
        elif name in read and read[name].readings:
            revised = _revised(current[name], weighed[name])
        else:
            continue
        if _as_shown(revised) != _as_shown(current[name]):
            changes[name] = revised
    return changes


def _revised(old: FieldResult, fresh: FieldResult) -> FieldResult:
    if old.needs_review:
        return old if _OF_JOINING & set(old.reason_codes) else fresh
    if fold(fresh.value) != fold(old.value):
        alternatives = list(dict.fromkeys([fresh.text, *old.alternatives]))
        return flagged(old.model_copy(update={"alternatives": alternatives}), Flag.SECOND_THOUGHTS)
    # A confidence that drifts across the threshold would fill the queue again for little.
    if set(fresh.reason_codes) <= {Flag.LOW_CONFIDENCE.code} and fresh.confidence > SETTINGS.flagged_again:
        return old
    return old.model_copy(update=fresh.model_dump(include={"needs_review", "reason", "reason_codes"}))


def _as_shown(result: FieldResult) -> tuple[str, str, list[str], float]:
    return result.text, result.value, result.reason_codes, round(result.confidence, 2)
