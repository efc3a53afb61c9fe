"""The probability that a whole field is right.

It is a logistic model of the evidence, fitted by `inkrow calibrate`.
"""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from inkrow_core.flags import Flag
from inkrow_core.scripts import Script
from model.errors import ModelError
from model.second_reader_files import calibration_beside, second_reader_path
from model.tuned import TunedModel, models_in_use
from templates_forms.schema import WRITTEN_TYPES, Field, Template
from worker.recognition.settings import SETTINGS
from worker.results import FieldResult, flagged, unflagged

SHIPPED = Path(__file__).parent / "calibration"
DEFAULT_TARGET = 0.01
"""Wrong values among those that pass, where a template names no `target_error`."""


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

    @property
    def knows_words(self) -> bool:
        """Whether enough real words have passed, at the target error, for others to be let pass."""
        return self.fitted_on.get("words_passed", 0) >= SETTINGS.words_to_vouch

    def odds(self, evidence: Mapping[str, float]) -> float:
        """The log of the odds. Tuned models store their weights, so no name of the evidence may ever go."""
        return self.bias + sum(weight * evidence[name] for name, weight in self.weights.items())

    def probability(self, evidence: Mapping[str, float]) -> float:
        return _probability(self.odds(evidence))

    def threshold_for(self, target: float) -> float:
        """The default is fitted for 1 wrong value in 100. The odds against are scaled for another target."""
        scale = target / DEFAULT_TARGET
        return self.threshold / (self.threshold + scale * (1 - self.threshold))


def _probability(odds: float) -> float:
    return 1 / (1 + math.exp(-max(odds, -30)))


def line_confidence(script: Script, evidence: Mapping[str, float]) -> float:
    calibration = load_calibration(script)
    if not evidence["second_asked"]:
        return calibration.probability(evidence)
    network = second_reader_path()
    if (
        own := network and _second_calibration(calibration_beside(network))
    ) and own.model == calibration.model:
        return own.probability(evidence)
    opinion = min(max(evidence["second_share"], -SETTINGS.most_second_odds), SETTINGS.most_second_odds)
    return _probability(calibration.odds(evidence) + SETTINGS.second_trust * opinion)


@lru_cache(maxsize=2)
def _second_calibration(path: Path) -> Calibration | None:
    try:
        return Calibration.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return None
    except (OSError, ValidationError):
        raise ModelError(f"The second reader's calibration {path} is damaged. Delete it.") from None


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


def threshold_of(field: Field, template: Template, learned: float | None = None) -> float:
    """For writing. `learned` is the one that reviews have shown to keep to the target error."""
    stated = template.threshold if field.threshold is None else field.threshold
    if stated is not None:
        return stated
    return learned or load_calibration(field.main_script).threshold_for(template.target_error)


def under_threshold(
    result: FieldResult, field: Field, template: Template, learned: float | None = None, listed: bool = False
) -> FieldResult:
    """The result, flagged if its confidence is too low for it to pass unseen.

    `listed` says that a roster holds it.
    """
    if result.needs_review:
        return result
    field = field.as_written(result.text)
    is_writing = field.type in WRITTEN_TYPES and bool(result.text)
    if is_writing and field.script == "devanagari" and field.type == "text":
        # A model that was calibrated on no real words needs a list, or the field's author, to vouch.
        is_vouched = listed or field.choices or field.choices_list or field.threshold is not None
        if not is_vouched and not load_calibration(field.script).knows_words:
            return flagged(result, Flag.UNCONFIRMED_DEVANAGARI)
    if not is_writing and field.threshold is None and template.threshold is None:
        return result
    is_low = result.confidence < threshold_of(field, template, learned)
    return flagged(result, Flag.LOW_CONFIDENCE) if is_low else result


def without_threshold_flags(result: FieldResult) -> FieldResult:
    flags = (Flag.LOW_CONFIDENCE, Flag.UNCONFIRMED_DEVANAGARI)
    return unflagged(result, [(flag.code, flag.value) for flag in flags])
