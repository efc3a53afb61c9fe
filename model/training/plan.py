"""The settings of a training run, and its schedule."""

from dataclasses import dataclass
from pathlib import Path

from inkrow_core.scripts import Script
from model.scripts import ALPHABETS, CELL_ALPHABET

_WARM_UP_STEPS = 150
_DECAY_SHARE = 0.65


@dataclass(frozen=True)
class Plan:
    script: Script
    steps: int
    """The length of the schedule. A resumed run may lengthen or shorten it."""
    seed: int = 1
    rate: float = 0.002
    columns: int = 5120
    """Pixel columns in a batch."""
    validate_every: int = 2000
    start_from: Path | None = None
    freeze_norm: bool = False
    """Keep the batch statistics of `start_from`, as a run on few samples must."""
    cells: bool = False
    """Train the reader of single comb cells or syllables, not that of lines."""

    @property
    def name(self) -> str:
        return f"{self.script}-cells" if self.cells else self.script

    @property
    def alphabet(self) -> str:
        return CELL_ALPHABET if self.name == "latin-cells" else ALPHABETS[self.script]


def learning_rate(plan: Plan, step: int) -> float:
    """Warm-up, a plateau, and a straight descent."""
    warm_up = (step + 1) / min(_WARM_UP_STEPS, plan.steps / 5)
    return plan.rate * min(1.0, warm_up, 0.02 + (1 - step / plan.steps) / _DECAY_SHARE)
