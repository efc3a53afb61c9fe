"""The chance that a whole field is right: a logistic model of the evidence, fitted by `inkrow calibrate`."""

import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from templates_forms.schema import Script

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

    def chance(self, evidence: Mapping[str, float]) -> float:
        odds = self.bias + sum(weight * evidence[name] for name, weight in self.weights.items())
        return 1 / (1 + math.exp(-max(odds, -30)))


@cache
def load_calibration(script: Script) -> Calibration:
    return Calibration.model_validate_json((SHIPPED / f"{script}.json").read_bytes())
