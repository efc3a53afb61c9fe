"""The probability that a whole field is right.

It is a logistic model of the evidence, fitted by `inkrow calibrate`.
"""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from inkrow_core.flags import Flag
from inkrow_core.scripts import Script
from model.tuned import TunedModel, models_in_use
from templates_forms.schema import WRITTEN_TYPES, Field, Template
from worker.results import FieldResult, flagged

SHIPPED = Path(__file__).parent / "calibration"


class Calibration(BaseModel):
    format: Literal[1] = 1
    model: str
    """The version of the recognizer that it was fitted for."""
    bias: float
    weights: dict[str, float]
    threshold: float
    """The default: below it, a field is flagged."""
    empty: float
    """How often a field with no ink, and no doubt about that, was empty indeed."""
    fitted_on: dict[str, int | float] = {}

    def odds(self, evidence: Mapping[str, float]) -> float:
        """The log of the odds. Tuned models store their weights, so no name of the evidence may ever go."""
        return self.bias + sum(weight * evidence[name] for name, weight in self.weights.items())

    def probability(self, evidence: Mapping[str, float]) -> float:
        return 1 / (1 + math.exp(-max(self.odds(evidence), -30)))


def load_calibration(script: Script) -> Calibration:
    """That of the script's recognizer in use."""
    tuned = models_in_use().get(script)
    return _tuned_calibration(tuned) if tuned else shipped_calibration(script)


@lru_cache(maxsize=4)
def _tuned_calibration(model: TunedModel) -> Calibration:
    return Calibration.model_validate(model.calibration)


@cache
def shipped_calibration(script: Script) -> Calibration:
    return Calibration.model_validate_json((SHIPPED / f"{script}.json").read_bytes())


def under_threshold(result: FieldResult, field: Field, template: Template) -> FieldResult:
    """The result, flagged if its confidence is too low for it to pass unseen."""
    if result.needs_review:
        return result
    is_writing = field.type in WRITTEN_TYPES and bool(result.text)
    # No real Devanagari words were there to calibrate on, so only a list or the field's author can vouch.
    unproven = (
        field.script == "devanagari" and field.type == "text" and not (field.choices or field.choices_list)
    )
    if is_writing and unproven and field.threshold is None:
        return flagged(result, Flag.UNCONFIRMED_DEVANAGARI)
    threshold = template.threshold if field.threshold is None else field.threshold
    if threshold is None:
        threshold = load_calibration(field.script).threshold if is_writing else 0
    return flagged(result, Flag.LOW_CONFIDENCE) if result.confidence < threshold else result
