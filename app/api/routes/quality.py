"""Routes that say how well a template is read, and what would make its review shorter."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel

from app.api.dependencies import Reader, StoreDep
from store import identity, revisions, templates, workload
from worker.jobs.learning import standing_of
from worker.jobs.models import follow_live_models
from worker.recognition.error_rate import NOTHING_PASSES

router = APIRouter(tags=["templates"])

COSTLIEST = 8


class ErrorRate(BaseModel):
    checked: int
    errors: int
    rate: float | None
    low: float
    high: float
    """With `low`, the 90% interval. Each bound by itself holds 19 times in 20."""


class CostlyField(BaseModel):
    name: str
    flagged: int
    corrected: int
    time_share: float
    """Its estimated share of the review's time."""
    advice: workload.Advice


class Quality(BaseModel):
    target_error: float
    threshold: float
    set_by: Literal["template", "model", "checks"]
    """The template's `threshold`, the recognizer's default for the target, or what checks have shown."""
    nothing_passes: bool
    """The checks show no threshold to be safe. `error` is then that of the recognizer's default."""
    error: ErrorRate
    """Among the written values that reach the threshold."""
    quality_changed: bool
    """Older checks were set aside, since errors have become commoner or rarer."""
    spot_check_share: float
    forms: int
    """How many of the latest forms the figures below are taken from."""
    passed_share: float | None
    costly_fields: list[CostlyField]


class NewVersion(BaseModel):
    template: str
    forms: int
    form_id: int
    """The latest form whose print differs."""


class NewVersions(BaseModel):
    items: list[NewVersion]


@router.get("/templates/{name}/quality")
def get_quality(store: StoreDep, _: Reader, name: str) -> Quality:
    """The measured error rate, the threshold that follows from it, and the fields that cost the most time."""
    follow_live_models(store)
    with store.db.read() as session:
        version_id = templates.get_version(session, name).id
        template = templates.load_version(session, version_id).template
        standing = standing_of(session, store.settings, version_id, template)
        work = workload.of_template(session, identity.of_version(session, version_id), template)
    nothing_passes = standing.threshold >= NOTHING_PASSES
    rate = standing.evidence.rate_at(standing.shipped if nothing_passes else standing.threshold)
    seconds = sum(cost.seconds for cost in work.costs)
    return Quality(
        target_error=template.target_error,
        threshold=min(standing.threshold, 1),
        set_by="template" if template.threshold is not None else "checks" if standing.learned else "model",
        nothing_passes=nothing_passes,
        error=ErrorRate(
            checked=rate.checked, errors=rate.errors, rate=rate.estimate, low=rate.low, high=rate.high
        ),
        quality_changed=standing.evidence.start > 0,
        spot_check_share=standing.spot_check_share,
        forms=work.forms,
        passed_share=work.passed / work.written if work.written else None,
        costly_fields=[
            CostlyField(**cost._asdict(), time_share=cost.seconds / seconds)
            for cost in work.costs[:COSTLIEST]
        ],
    )


@router.get("/new-versions")
def list_new_versions(store: StoreDep, _: Reader) -> NewVersions:
    """The templates of which the latest pages suggest that a revised form is in use."""
    with store.db.read() as session:
        return NewVersions(items=[NewVersion(**each._asdict()) for each in revisions.suspected(session)])
