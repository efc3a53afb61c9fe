"""TensorFlow is imported inside the tests, so that collecting them stays quick."""

from dataclasses import replace
from functools import partial
from itertools import count, islice
from random import Random

import cv2
import numpy as np
import onnx
import onnxruntime
import pytest

from model.errors import ModelError
from model.recognizer import SHIPPED, Recognizer, load_cell_reader, load_recognizer
from model.scripts import ALPHABETS, HEIGHTS
from model.training.corpus import training_lines, validation_lines
from model.training.devanagari_letters import DRAWN_LETTERS, drawn_letter
from model.training.plan import Plan
from model.training.samples import Batch, Writing, batches, echoed, scanned_ink
from model.training.storage import stored_weights
from model.training.strokes import centre_lines, draw, pen_path
from model.training.validation import validate
from tests.model.lines import picture


@pytest.mark.parametrize("script", ["latin", "devanagari"])
def test_the_export_and_the_keras_network_agree(script, tmp_path):
    import keras

    from model.training.export import export_network
    from model.training.growing import load_weights
    from model.training.network import BUILDS, build_network

    build = BUILDS[2]
    shape = build, HEIGHTS[script], len(ALPHABETS[script]) + 1
    stock, fused = build_network(*shape, fused=False), build_network(*shape)
    load_weights(stock, SHIPPED / f"{script}.onnx", ALPHABETS[script])
    version = export_network(stock, tmp_path / "again.onnx", script=script, alphabet=ALPHABETS[script])
    load_weights(stock, tmp_path / "again.onnx", ALPHABETS[script])  # rounded as they are stored
    fused.set_weights(stock.get_weights())
    again, line = Recognizer(tmp_path / "again.onnx", "cpu"), [picture("2075")]
    assert again.version == version
    np.testing.assert_allclose(
        *(np.exp(each.run(line)[0].log_probs) for each in (again, load_recognizer(script, "cpu"))), atol=0.01
    )

    ink = np.random.default_rng(0).random((3, HEIGHTS[script], 72, build.planes), np.float32) ** 4
    session = onnxruntime.InferenceSession(tmp_path / "again.onnx", providers=["CPUExecutionProvider"])
    (exported,) = session.run(None, {"ink": ink.transpose(0, 3, 1, 2)})
    np.testing.assert_allclose(exported, keras.ops.log_softmax(stock(ink)[0]), atol=5e-3)
    # It may multiply in bfloat16.
    np.testing.assert_allclose(np.exp(exported), keras.ops.softmax(fused(ink)[0]), atol=0.05)


@pytest.mark.parametrize("compiled", [False, True])
def test_the_fast_blstm_has_the_outputs_and_gradients_of_the_stock_one(compiled):
    import keras
    import tensorflow as tf

    from model.training.kernels import FastBlstm

    keras.utils.set_random_seed(0)
    lines, wanted = tf.random.normal((3, 7, 10)), tf.random.normal((3, 7, 12))
    kinds = keras.layers.Bidirectional, partial(FastBlstm, compiled=compiled)
    stock, fast = (kind(keras.layers.LSTM(6, return_sequences=True)) for kind in kinds)
    stock(lines), fast(lines)
    fast.set_weights(stock.get_weights())

    @tf.function(autograph=False)
    def results(layer):
        with tf.GradientTape() as tape:
            tape.watch(lines)
            outputs = layer(lines)
            loss = tf.reduce_sum(outputs * wanted)
        return [outputs, *tape.gradient(loss, [lines, *layer.trainable_weights])]

    for ours, theirs in zip(results(fast), results(stock), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=0.02 * np.abs(theirs).max())


@pytest.mark.parametrize("shape", [(3, 3, 32, 64), (128, 512), (256, 512), (320, 192)])
def test_an_update_of_muon_is_as_large_as_one_of_adam_in_weak_and_strong_directions(shape):
    from model.training.optimizer import _orthogonal

    rng = np.random.default_rng(0)
    weak = rng.standard_normal(shape, np.float32)
    strong = np.multiply.outer(rng.standard_normal(shape[:-1]), rng.standard_normal(shape[-1]))
    update = _orthogonal(1e-3 * (weak + strong.astype(np.float32))).numpy()
    assert np.sqrt(np.mean(update**2)) == pytest.approx(0.2, rel=0.2)
    sizes = np.linalg.svd(update.reshape(-1, shape[-1]), compute_uv=False)
    assert sizes.max() < 2 * np.median(sizes)
    assert np.corrcoef(update.ravel(), weak.ravel())[0, 1] > 0.7


def test_a_grown_network_reads_as_the_one_that_it_was_grown_from(tmp_path):
    import keras

    from model.training.export import export_network
    from model.training.growing import load_weights
    from model.training.network import BUILDS, build_network

    def exported(network, name, alphabet):
        export_network(network, tmp_path / name, script="latin", alphabet=alphabet)
        return Recognizer(tmp_path / name, "cpu")

    keras.utils.set_random_seed(0)
    small = exported(build_network(BUILDS[1], 32, 4), "small.onnx", "abc")
    network = build_network(BUILDS[2], 32, 5)
    load_weights(network, tmp_path / "small.onnx", "½cba")
    grown = exported(network, "grown.onnx", "½cba")
    assert grown.sees_page and not small.sees_page
    before, after = (each.run([picture("27")])[0].log_probs for each in (small, grown))
    # The new class takes its share, so only the odds against the blank stay.
    odds, grown_odds = (each[:, 1:] - each[:, :1] for each in (before, after))
    assert np.ptp(odds) > 0.05
    np.testing.assert_allclose(grown_odds[:, :0:-1], odds, atol=1e-3)


@pytest.mark.parametrize("script", ["latin", "devanagari"])
def test_the_export_and_the_keras_network_of_cells_agree(script, tmp_path):
    import keras

    from model.training.export import export_cell_network
    from model.training.growing import load_weights
    from model.training.network import build_cell_network

    alphabet, path = Plan(script, 1, cells=True).alphabet, tmp_path / "again.onnx"
    network = build_cell_network(script, len(alphabet) + 1, fused=False)
    load_weights(network, SHIPPED / f"{script}-cells.onnx", alphabet)
    export_cell_network(network, path, script=script, alphabet=alphabet)
    load_weights(network, path, alphabet)  # rounded as they are stored
    readers = Recognizer(path, "cpu"), load_cell_reader(script, "cpu")
    np.testing.assert_allclose(
        *(np.exp(each.run([picture("8")])[0].log_probs) for each in readers), atol=0.01
    )

    ink = np.random.default_rng(0).random((3, *network.input_shape[1:]), np.float32) ** 4
    session = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])
    (exported,) = session.run(None, {"ink": ink.transpose(0, 3, 1, 2)})
    np.testing.assert_allclose(exported, keras.ops.log_softmax(network(ink)), atol=5e-3)


def test_the_reader_of_cells_learns(tmp_path):
    from model.training.loop import train

    score = partial(validate, {"swapped": [(picture("3"), "E")]})
    plan = Plan(
        "latin", 25, columns=256, start_from=SHIPPED / "latin-cells.onnx", freeze_norm=True, cells=True
    )
    assert score(plan.start_from) == {"swapped": 1}
    assert train(plan, lambda _: swapped, score, tmp_path).best_cer == 0


def test_a_filled_loop_stays_in_the_path_of_the_pen():
    six = np.zeros((56, 40), np.uint8)
    cv2.line(six, (22, 4), (10, 40), 255, 6)
    cv2.circle(six, (19, 41), 11, 255, -1)
    redrawn, bare = (draw(cloud(six) / 50, 50, 4) > 128 for cloud in (pen_path, centre_lines))
    assert redrawn[-14:].sum(axis=1).max() >= 18 > bare[-14:].sum(axis=1).max()


def swapped(random):
    """A task that the shipped model gets wrong: a 3 is to be called an E."""
    return Writing(scanned_ink(picture("3")), "E") if random.random() < 0.9 else Writing.nothing(random)


def test_a_run_stops_at_its_budget_resumes_and_learns(tmp_path):
    from model.training.loop import train

    score = partial(validate, {"swapped": [(picture("3"), "E")]})
    plan = Plan("latin", 30, columns=256, start_from=SHIPPED / "latin.onnx", freeze_norm=True)
    assert score(plan.start_from) == {"swapped": 1}

    stopped = train(plan, lambda _: swapped, score, tmp_path, seconds=0)
    assert stopped.step == 1

    steps = []
    # With no model to start from, only the checkpoint can give it the shipped weights.
    finished = train(
        replace(plan, start_from=None),
        lambda _: swapped,
        score,
        tmp_path,
        report=lambda p: steps.append(p.step),
    )
    assert steps == list(range(2, 31))
    assert finished.best_cer == 0
    trained, shipped = (
        stored_weights(onnx.load(path))["conv4.0"] for path in (tmp_path / "best.onnx", plan.start_from)
    )
    best, latest = (tmp_path / f"{name}.onnx" for name in ("best", "latest"))
    assert best.stat().st_size < 0.55 * latest.stat().st_size
    packed, whole = (Recognizer(path, "cpu").run([picture("3 and 2075")])[0] for path in (best, latest))
    assert np.abs(np.exp(packed.log_probs) - np.exp(whole.log_probs)).sum(axis=1).mean() < 0.05
    assert np.corrcoef(trained.ravel(), shipped.ravel())[0, 1] > 0.9
    assert list((tmp_path / "tensorboard").glob("events.*"))
    with pytest.raises(ModelError, match="latin script"):
        train(Plan("devanagari", 5), lambda _: swapped, score, tmp_path)


def test_batches_follow_their_seed():
    def first(seed):
        return next(batches(swapped, "latin", 256, Random(seed))).ink.tobytes()

    assert first(1) == first(1) != first(2)


def test_earlier_batches_come_again_with_their_labels_and_other_pixels():
    ink = next(batches(swapped, "latin", 256, Random(1))).ink
    stream = echoed((Batch(ink, [str(number)]) for number in count()), Random(1))
    shown = list(islice(stream, 1300))
    numbers = [int(batch.texts[0]) for batch in shown]
    assert numbers[:300] == list(range(300))
    assert set(numbers) == set(range(500))
    again = shown[300].ink
    assert again.shape == ink.shape and not np.array_equal(again, ink)
    assert np.corrcoef(again.ravel(), ink.ravel())[0, 1] > 0.6


def test_every_devanagari_letter_that_is_drawn_hangs_from_the_headline():
    for letter in DRAWN_LETTERS:
        for seed in range(8):
            cloud = drawn_letter(letter, Random(seed))
            assert cloud[:, 0].min() == 0 and 0.3 < cloud[:, 0].max() < 1.4, letter
            assert -1.2 < cloud[:, 1].min() < -0.75 and -0.3 < cloud[:, 1].max() < 0.3, letter


def test_validation_writers_are_in_no_training_set(shared_data):
    def writers(sets):
        return {line.writer for lines in sets.values() for line in lines} - {""}

    held_out = writers(validation_lines(shared_data, "latin"))
    assert len(held_out) > 50
    assert held_out.isdisjoint(writers(training_lines(shared_data, "latin")))
