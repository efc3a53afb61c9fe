"""The training loop: seeded, resumable after a kill, and stopped by a time budget."""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cache, partial
from pathlib import Path
from random import Random
from typing import Any

import keras
import numpy as np
import tensorflow as tf

from model.errors import ModelError
from model.scripts import HEIGHTS
from model.training.export import export_cell_network, export_network
from model.training.growing import load_weights
from model.training.network import BUILDS, build_cell_network, build_network
from model.training.optimizer import Optimizer
from model.training.plan import Plan, learning_rate
from model.training.samples import Batch, Source, batches, cell_batches, echoed
from model.training.storage import packed

_EARLY_HEAD_WEIGHT = 0.2
_FROZEN_NORM_SHARE = 0.3
_CHECKPOINT_SECONDS = 120
_WORTH_COMPILING = 5000  # steps
_SETTLED_LAYERS, _SETTLED_AFTER = ("conv0", "norm0", "conv0b", "norm0b", "early"), 3000
"""A run that goes on from a trained model leaves these alone after so many steps, which saves an eighth."""


@dataclass(frozen=True)
class Progress:
    step: int
    loss: float
    best_cer: float | None


@dataclass
class _Record:
    script: str
    best_cer: float | None = None
    cpu_seconds: float = 0.0


Validator = Callable[[Path], dict[str, float]]
"""Gives the CER of an exported model on each validation set."""


def train(
    plan: Plan,
    source_at: Callable[[int], Source],
    validate: Validator,
    run: Path,
    *,
    seconds: float | None = None,
    report: Callable[[Progress], None] = lambda _: None,
) -> Progress:
    """Trains in the folder `run`, or goes on with what is there.

    Leaves `latest.onnx`, and `best.onnx`, which is packed for shipping.
    """
    deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
    run.mkdir(parents=True, exist_ok=True)
    record = _read_record(run, plan.name)
    alphabet, height = plan.alphabet, HEIGHTS[plan.script]
    keras.utils.set_random_seed(plan.seed)
    of_lines = partial(build_network, BUILDS[max(BUILDS)], height, compiled=plan.steps >= _WORTH_COMPILING)
    build = partial(build_cell_network, plan.script) if plan.cells else of_lines
    export = partial(
        export_cell_network if plan.cells else export_network, script=plan.script, alphabet=alphabet
    )
    network = build(len(alphabet) + 1)
    if plan.start_from:
        load_weights(network, plan.start_from, alphabet)
    optimizer = Optimizer(network)
    checkpoint = tf.train.Checkpoint(optimizer=optimizer)
    checkpoints = tf.train.CheckpointManager(checkpoint, str(run / "checkpoints"), max_to_keep=2)
    if checkpoints.latest_checkpoint:
        checkpoint.restore(checkpoints.latest_checkpoint).assert_consumed()
    log = tf.summary.create_file_writer(str(run / "tensorboard"))
    step, loss = int(optimizer.step), float("nan")
    cpu_start, saved = time.process_time() - record.cpu_seconds, time.monotonic()

    def save() -> None:
        checkpoints.save(step)
        record.cpu_seconds = round(time.process_time() - cpu_start)
        (run / "run.partial").write_text(json.dumps(asdict(record)))
        (run / "run.partial").replace(run / "run.json")

    def keep_if_best() -> None:
        averaged = build(len(alphabet) + 1)
        averaged.set_weights([average.numpy() for average in optimizer.averages])
        export(averaged, run / "latest.onnx")
        scores = validate(run / "latest.onnx")
        cer = float(np.mean(list(scores.values())))
        with log.as_default(step):
            for name, score in {**scores, "mean": cer}.items():
                tf.summary.scalar(f"cer/{name}", score)
        if record.best_cer is None or cer <= record.best_cer:
            record.best_cer = cer
            (run / "best.partial").write_bytes(packed((run / "latest.onnx").read_bytes()))
            (run / "best.partial").replace(run / "best.onnx")

    learn = cache(partial(_compile_step, network, optimizer))
    label_of = {letter: label for label, letter in enumerate(alphabet, start=1)}
    # Seeded by the step too, so that a resumed run does not see its first samples again.
    random = Random(f"{plan.seed}/{step}")
    batching = cell_batches if plan.cells else batches
    fresh = batching(lambda random: source_at(step)(random), plan.script, plan.columns, random)
    stream = echoed(fresh, random)
    while step < plan.steps:
        rate = learning_rate(plan, step)
        # Batches hold lines of one width, so their statistics differ. The last steps use those of reading.
        adapt_norm = not plan.freeze_norm and step < plan.steps * (1 - _FROZEN_NORM_SHARE)
        memory = 1 - 1 / min(300, 1 + step / 12)
        arguments = (*_tensors(next(stream), label_of), tf.constant(rate), tf.constant(memory))
        settled = plan.start_from is not None and step >= _SETTLED_AFTER
        latest = float(learn(adapt_norm, settled)(*arguments))
        loss = latest if np.isnan(loss) else 0.98 * loss + 0.02 * latest
        step += 1
        if step % 50 == 0:
            with log.as_default(step):
                tf.summary.scalar("loss", loss)
                tf.summary.scalar("learning_rate", rate)
        stopping = step == plan.steps or time.monotonic() > deadline
        if stopping or step % plan.validate_every == 0:
            keep_if_best()
        if stopping or step % plan.validate_every == 0 or time.monotonic() - saved > _CHECKPOINT_SECONDS:
            save()
            saved = time.monotonic()
        report(Progress(step, loss, record.best_cer))
        if stopping:
            break
    log.close()
    return Progress(step, loss, record.best_cer)


def _read_record(run: Path, script: str) -> _Record:
    path = run / "run.json"
    record = _Record(**json.loads(path.read_text())) if path.exists() else _Record(script)
    if record.script != script:
        raise ModelError(f"{run} holds a run for the {record.script} script. Name another folder with --run.")
    return record


def _tensors(batch: Batch, label_of: dict[str, int]) -> Sequence[Any]:
    # TensorFlow's CTC refuses an empty label. A lone space is read as nothing.
    texts = [text or " " for text in batch.texts]
    places = [(row, column) for row, text in enumerate(texts) for column in range(len(text))]
    labels = [label_of[letter] for text in texts for letter in text]
    return batch.ink.reshape(*batch.ink.shape[:3], -1), np.array(places, np.int64), np.array(labels, np.int32)


def _compile_step(network: keras.Model, optimizer: Optimizer, adapt_norm: bool, settled: bool) -> Any:
    """`adapt_norm` learns the batch statistics, and `settled` leaves the `_SETTLED_LAYERS` as they are."""
    layers = [weight.path.split("/")[0] for weight in network.trainable_weights]
    learning = {
        place: optimizer.trained[place]
        for place, layer in enumerate(layers)
        if not (settled and layer in _SETTLED_LAYERS)
    }

    def step(ink: Any, places: Any, labels: Any, rate: Any, memory: Any) -> Any:
        lines = tf.shape(ink)[0]
        characters = tf.cast(tf.size(labels) + lines, tf.float32)
        with tf.GradientTape(watch_accessed_variables=False) as tape:
            tape.watch(learning)
            heads = tf.nest.flatten(network(tf.cast(ink, tf.float32) / 255, training=adapt_norm))
            frames = tf.shape(heads[0])[1]
            truth = tf.SparseTensor(places, labels, tf.cast([lines, frames], tf.int64))
            reading, *early = (
                tf.reduce_sum(
                    tf.nn.ctc_loss(truth, logits, None, tf.fill([lines], frames), False, blank_index=0)
                )
                / characters
                for logits in (heads[:1] if settled else heads)
            )
            loss = reading + _EARLY_HEAD_WEIGHT * sum(early)
        gradients = tape.gradient(loss, learning)
        optimizer.apply([gradients.get(place) for place in range(len(layers))], rate, memory)
        return reading

    signature = [
        tf.TensorSpec(network.input_shape, tf.uint8),
        tf.TensorSpec((None, 2), tf.int64),
        tf.TensorSpec((None,), tf.int32),
        tf.TensorSpec(()),
        tf.TensorSpec(()),
    ]
    return tf.function(step, input_signature=signature, autograph=False)
