"""What the reviews of a template have taught: its field memory, its threshold and its share of spot checks.

Both are worked out from the stored fields and kept only in the process. So what is undone, thrown away or
erased is gone from them at their next renewal.
"""

import time
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from inkrow_core.scripts import Script
from store import confirmed, identity, samples
from store.connect import Store
from store.settings import Settings
from store.tables import AuditEntry
from templates_forms.rosters import NO_PAGE
from templates_forms.schema import WRITTEN_TYPES, Field, Template
from worker.assembly import Knowledge
from worker.recognition import Memory
from worker.recognition.confidence import load_calibration
from worker.recognition.error_rate import Checks, Evidence, weigh_evidence
from worker.recognition.memory import REMEMBERED, Column

KEPT_VERSIONS, IDLE_SECONDS = 6, 600
"""A full column of names takes 5 MB, so the memory of a version that is out of use is dropped."""
ERRORS_A_WINDOW, MOST_CHECKS = 100, 100_000
"""The evidence is as many of the latest checks as would find so many errors at the target rate."""
FRESH_SECONDS = 2
"""While nobody does anything, only the waiting spot checks change."""
MEMORY_FRESH_SECONDS = 60
CHEAP_SECONDS, PATIENCE = 0.03, 20
"""A renewal that is not cheap waits for this many times its own cost, even when people are at work."""


@dataclass(frozen=True)
class Standing:
    """Where a template stands against its target error."""

    evidence: Evidence
    since_field: int
    """The id of the first field after the last change in quality."""
    shipped: float
    learned: float | None
    threshold: float
    """The one in force: the template's own, the learned one, or the shipped one."""
    spot_check_share: float
    """Of the writing that passes."""


def is_measured(field: Field, template: Template) -> bool:
    """Whether the template's threshold is what lets this field's writing pass."""
    is_doubted = (field.review or template.review) == "doubtful"
    return field.type in WRITTEN_TYPES and field.threshold is None and field.page != NO_PAGE and is_doubted


def standing_of(session: Session, settings: Settings, version_id: int, template: Template) -> Standing:
    scripts: set[Script] = {each.main_script for each in template.fields if is_measured(each, template)}
    recognizers = {load_calibration(script).model for script in scripts}
    target, lineage = template.target_error, identity.of_version(session, version_id)
    shipped = load_calibration("devanagari" if scripts == {"devanagari"} else "latin").threshold_for(target)
    checked = samples.latest(
        session, template.name, recognizers, min(round(ERRORS_A_WINDOW / target), MOST_CHECKS)
    )
    checks = Checks(
        np.array([each.confidence for each in checked]), np.array([each.wrong for each in checked], bool)
    )
    evidence = weigh_evidence(checks, np.array(samples.confidences(session, lineage, recognizers)), shipped)
    since_field = checked[evidence.start].field_id if evidence.start else 0
    if template.threshold is not None:
        return Standing(evidence, since_field, shipped, None, template.threshold, settings.spot_check_share)
    learned = evidence.threshold(target, shipped)
    share = settings.spot_check_share
    if "spot_check_share" not in settings.model_fields_set:
        share = evidence.spot_check_share(target, learned or shipped, samples.waiting(session, lineage))
    return Standing(evidence, since_field, shipped, learned, learned or shipped, share)


class _StoredMemory(Memory):
    """Follows the database a column at a time. Only one that has lost a value is counted anew."""

    def __init__(self, template: Template) -> None:
        super().__init__(template)
        self._template = template
        self._held: dict[str, tuple[list[tuple[int, str]], Memory]] = {}

    def column(self, name: str) -> Column | None:
        held = self._held.get(identity.column_name(name))
        return held[1].column(name) if held else None

    def follow(self, name: str, texts: list[tuple[int, str]]) -> None:
        """`texts` are all that is confirmed in this field's column, oldest first, with their ids."""
        old, memory = self._held.get(column := identity.column_name(name), ([], None))
        added = texts[texts.index(old[-1]) + 1 :] if old and old[-1] in texts else texts
        if memory is None or [*old, *added][-REMEMBERED:] != texts:
            added, memory = texts, Memory(self._template)
        for _, text in added:
            memory.add(name, text)
        self._held[column] = texts, memory


@dataclass
class _Renewal:
    """When something was last fetched, what that cost, and how far the audit log had got by then."""

    fresh_seconds: float
    deed: int | None = None
    at: float = -np.inf
    cost: float = 0

    def is_due(self, deed: int | None, at_once: bool) -> bool:
        age = time.monotonic() - self.at
        if deed != self.deed and (at_once or self.cost < CHEAP_SECONDS):
            return True
        return age > max(PATIENCE * self.cost, self.fresh_seconds if deed == self.deed else 0)

    def note(self, deed: int | None, started: float) -> None:
        self.deed, self.at, self.cost = deed, time.monotonic(), time.thread_time() - started


@dataclass
class Learned:
    memory: _StoredMemory
    standing: Standing | None = None
    of_memory: _Renewal = field(default_factory=lambda: _Renewal(MEMORY_FRESH_SECONDS))
    of_standing: _Renewal = field(default_factory=lambda: _Renewal(FRESH_SECONDS))

    @property
    def knowledge(self) -> Knowledge:
        return Knowledge(self.memory, self.standing.learned if self.standing else None)


_learned: dict[tuple[str, int], Learned] = {}


def learned_about(store: Store, version_id: int, template: Template, *, at_once: bool = False) -> Learned:
    """`at_once` is for work that the latest confirmations have called for."""
    key = str(store.db.url), version_id
    learned = _learned.pop(key) if key in _learned else Learned(_StoredMemory(template))
    _learned[key] = learned  # At the end, as the one last used.
    for place, other in enumerate(list(_learned)[-2::-1], 1):
        if place >= KEPT_VERSIONS or time.monotonic() - _learned[other].of_standing.at > IDLE_SECONDS:
            del _learned[other]
    columns = {}
    with store.db.read() as session:
        # Whatever a person does to a field, a form or a batch is in the audit log.
        deed = session.scalar(select(func.max(AuditEntry.id)))
        if learned.of_standing.is_due(deed, at_once):
            started = time.thread_time()
            learned.standing = standing_of(session, store.settings, version_id, template)
            learned.of_standing.note(deed, started)
        if learned.of_memory.is_due(deed, at_once):
            started = time.thread_time()
            columns = _confirmed_texts(session, version_id, template)
            learned.of_memory.note(deed, started)
    for name, texts in columns.items():
        learned.memory.follow(name, texts)
    return learned


def _confirmed_texts(
    session: Session, version_id: int, template: Template
) -> dict[str, list[tuple[int, str]]]:
    """For one field of each column."""
    lineage = identity.of_version(session, version_id)
    written = [each for each in template.fields if each.type in WRITTEN_TYPES and each.page != NO_PAGE]
    names = {identity.column_name(each.name): each.name for each in reversed(written)}
    return {
        name: [(row.id, row.as_written) for row in confirmed.latest(session, lineage, version_id, name)]
        for name in names.values()
    }
