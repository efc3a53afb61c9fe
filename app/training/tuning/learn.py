"""Tunes one script's model on examples, and judges the result. Nothing here is stored."""

import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from app.training.calibration.refit import refit_calibration
from app.training.calibration.samples import Sample, page_samples
from app.training.tuning.examples import Example, sources_to_hold_back, without_repeats
from app.training.tuning.labels import choose_labels
from app.training.tuning.verdicts import (
    FEWEST_HELD_BACK,
    FEWEST_TO_TRAIN,
    Change,
    Outcome,
    Score,
    Verdict,
    chance_of_gain,
    has_forgotten,
    judge,
)
from inkrow_core.scripts import Script
from model.recognizer import SHIPPED, Recognizer, load_recognizer, shipped_recognizer
from model.training.general import general_check, general_error_rate
from model.training.runtime import start_tensorflow
from model.tuned import TunedModel, models_in_use, use_models
from model.views import augmented
from worker.recognition.confidence import shipped_calibration

_MOST_UNFIT = 1 / 3
# Of the change in the weights. Part of the way back, a model that has forgotten keeps most of its gain.
_SHARES_KEPT = (1.0, 0.75, 0.5)
_OWN_SHARE = 0.7
"""Of the time for training. The partner gets the rest, for one run."""

Report = Callable[[str, float], None]
"""Is told the stage, and the share of all the work that is done."""


@dataclass(frozen=True)
class Effort:
    minutes: float
    steps: int | None = None
    threads: int | None = None
    seed: int = 1


def learn(
    script: Script, examples: Sequence[Example], effort: Effort, scratch: Path, report: Report
) -> tuple[Verdict, TunedModel | None]:
    """Compares with the model in use. Gives the new one, calibrated, only if it has earned its place."""
    deadline = time.monotonic() + 60 * effort.minutes
    live, recognizer = models_in_use().get(script), load_recognizer(script)
    learned_from = live.learned_from if live else frozenset()
    report("Checking the labels", 0)
    examples = without_repeats(examples)
    labels = choose_labels(examples, recognizer)
    held_sources = sources_to_hold_back(list(labels), learned_from)
    held = {each: label for each, label in labels.items() if each.source_digest in held_sources}
    training = {each: label for each, label in labels.items() if each not in held}
    outcome, reason = _obstacle(examples, len(training), len(held)) or ("promoted", "")
    verdict = Verdict(
        script=script,
        outcome=outcome,
        reason=reason,
        compared_with=recognizer.version,
        trained_on=len(training),
        held_back=len(held),
        skipped=len(examples) - len(labels),
    )
    if reason:
        return verdict, None

    report("Scoring the live model", 0.02)
    started = time.monotonic()
    # Fields with no label are more often the misread ones, so the confidence has to answer for them too.
    held_fields = [each for each in examples if each.source_digest in held_sources]
    general = general_check(script)
    # Forgetting is measured from the shipped model, so that it cannot creep in over several tunings.
    old, _ = _score(script, held, held_fields, general_error_rate(shipped_recognizer(script), general))
    scoring_seconds = time.monotonic() - started

    start_tensorflow(effort.threads)
    from model.training.blending import blend, same_build
    from model.training.tuning import Budget, tune_network

    start, partner_start = ((SHIPPED / f"{script}{part}.onnx").read_bytes() for part in ("", "-partner"))
    # A model that was tuned on an earlier release's weights may have fallen behind the shipped one.
    if (
        live
        and same_build(live.network, start)
        and not has_forgotten(old.general_error_rate, general_error_rate(recognizer, general))
    ):
        start, partner_start = live.network, live.partner or partner_start
    pictures = [(each.picture_for(shipped_recognizer(script)), label) for each, label in training.items()]
    deadline -= 1.5 * scoring_seconds
    network, verdict.steps = tune_network(
        script,
        start,
        pictures,
        Budget(_OWN_SHARE * (deadline - time.monotonic()), effort.steps, effort.seed),
        scratch,
        lambda share: report("Training", 0.05 + 0.65 * share),
    )
    partner, _ = tune_network(
        script,
        partner_start,
        pictures,
        Budget(deadline - time.monotonic(), effort.steps, effort.seed + 1, one_run=True),
        scratch,
        lambda share: report("Training", 0.7 + 0.25 * share),
    )

    report("Scoring the tuned model", 0.95)
    # Not the network's digest: the same run again would give the same one, after a rollback.
    version = f"{script}-tuned-{secrets.token_hex(4)}"
    learned_from |= {each.source_digest for each in training}
    # It is scored with the shipped calibration, until it has its own.
    borrowed = shipped_calibration(script).model_dump() | {"model": version}
    for share in _SHARES_KEPT:
        kept, kept_partner = blend(start, network, share), blend(partner_start, partner, share)
        tuned = TunedModel(script, version, kept, borrowed, learned_from, kept_partner)
        in_general = general_error_rate(Recognizer(tuned), general)
        if not has_forgotten(old.general_error_rate, in_general):
            break
    with reading_with(tuned):
        new, samples = _score(script, held, held_fields, in_general)
    verdict.outcome, verdict.reason = judge(old, new, [each.source for each in held])
    verdict.error_rate = Change(before=old.error_rate, after=new.error_rate)
    verdict.wrong_fields = Change(before=old.wrong_fields, after=new.wrong_fields)
    verdict.general_error_rate = Change(before=old.general_error_rate, after=new.general_error_rate)
    verdict.chance = chance_of_gain(old.errors, new.errors)
    if verdict.outcome != "promoted":
        return verdict, None
    verdict.version = version
    calibration = refit_calibration(shipped_calibration(script), samples, version)
    return verdict, replace(tuned, calibration=calibration.model_dump())


@contextmanager
def reading_with(model: TunedModel) -> Iterator[None]:
    before = models_in_use()
    use_models([*before.values(), model])
    try:
        yield
    finally:
        use_models(before.values())


def _obstacle(examples: Sequence[Example], training: int, held: int) -> tuple[Outcome, str] | None:
    spelled = sum(bool(example.spellings) for example in examples)
    unfit = spelled - training - held
    if spelled >= FEWEST_TO_TRAIN and unfit > _MOST_UNFIT * spelled:
        return "bad_labels", f"{unfit:,} of {spelled:,} labels look nothing like their writing. Check them."
    if training < FEWEST_TO_TRAIN or held < FEWEST_HELD_BACK:
        return "too_few", (
            f"Tuning needs {FEWEST_TO_TRAIN} fields to train on, and {FEWEST_HELD_BACK} from other forms "
            f"that the live model has not learned from. There are {training:,} and {held:,}."
        )
    return None


def _score(
    script: Script, labels: dict[Example, str], fields: Sequence[Example], in_general: float
) -> tuple[Score, list[Sample]]:
    """The model in use: its network alone on the labelled fields, and the whole reader on all of them."""
    recognizer = load_recognizer(script)
    # The mean over the reader's views of a field is steadier than one reading.
    errors = []
    for each, label in labels.items():
        picture = each.picture_for(recognizer)
        views = recognizer.run([picture, augmented(picture)])
        errors.append(float(np.mean([Levenshtein.distance(seen.best_path(), label) for seen in views])))
    samples = page_samples([(each.ink, each.value) for each in fields], script)
    wrong = float(np.mean([not sample.right for sample in samples]))
    return Score(errors, sum(map(len, labels.values())), wrong, in_general), samples
