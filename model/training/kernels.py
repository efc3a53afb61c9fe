"""Stock Keras layers, with the same weights and results, computed in ways that a CPU trains faster."""

import sys
from functools import cache, partial
from pathlib import Path
from typing import Any

import tensorflow as tf
from keras import layers


@cache
def product_type() -> tf.DType:
    """The type of large matrix products: bfloat16 where the CPU has it, which halves their time."""
    flags = Path("/proc/cpuinfo").read_text().split() if sys.platform == "linux" else []
    native = "avx512_bf16" in flags and not tf.config.list_physical_devices("GPU")
    return tf.bfloat16 if native else tf.float32


def product(left: Any, right: Any, **transposes: bool) -> Any:
    pair = (tf.cast(each, product_type()) for each in (left, right))
    return tf.cast(tf.matmul(*pair, **transposes), tf.float32)


def feature_map_type() -> str:
    """The Keras policy of the convolutions and of what lies between them. Weights stay 32-bit."""
    return "mixed_bfloat16" if product_type() == tf.bfloat16 else "float32"


class FusedNorm(layers.BatchNormalization):
    """Batch normalization through TensorFlow's single kernel, which Keras 3 no longer calls."""

    def call(self, inputs: Any, training: bool | None = None, mask: Any = None) -> Any:
        learn = bool(training and self.trainable)
        known = {} if learn else {"mean": self.moving_mean.value, "variance": self.moving_variance.value}
        outputs, mean, variance = tf.compat.v1.nn.fused_batch_norm(
            inputs, self.gamma.value, self.beta.value, epsilon=self.epsilon, is_training=learn, **known
        )
        if learn:
            self.moving_mean.assign_add((mean - self.moving_mean) * (1 - self.momentum))
            self.moving_variance.assign_add((variance - self.moving_variance) * (1 - self.momentum))
        return outputs


class FastDense(layers.Dense):
    def call(self, inputs: Any, training: bool | None = None) -> Any:
        rows = product(tf.reshape(inputs, (-1, inputs.shape[-1])), self.kernel.value) + self.bias.value
        return self.activation(tf.reshape(rows, (tf.shape(inputs)[0], -1, self.units)))


class FastBlstm(layers.Bidirectional):
    """Keras multiplies the input, and sums the weights' gradients, step by step. Here each is one product.

    `compiled` has XLA fuse the loops. That halves their time, but takes a second for each width of batch.
    """

    def __init__(self, layer: layers.LSTM, *, compiled: bool = False, **options: Any) -> None:
        super().__init__(layer, **options)
        self._compiled = compiled

    def call(self, sequences: Any, initial_state: None = None) -> Any:
        ahead, back = self.forward_layer.cell, self.backward_layer.cell
        lines, steps = tf.shape(sequences)[0], tf.shape(sequences)[1]
        narrow = tf.cast(sequences, product_type())
        rows = tf.reshape(tf.transpose(narrow, (1, 0, 2)), (-1, sequences.shape[2]))

        def outputs(cell: Any, reverse: bool) -> Any:
            inputs = tf.reshape(product(rows, cell.kernel.value), (steps, lines, 4 * cell.units))
            weights = map(tf.convert_to_tensor, (cell.recurrent_kernel.value, cell.bias.value))
            return _recurrence(reverse, self._compiled)(inputs, *weights)

        return tf.transpose(tf.concat([outputs(ahead, False), outputs(back, True)], 2), (1, 0, 2))


@cache
def _recurrence(reverse: bool, compiled: bool) -> Any:
    """(steps, lines, 4 * units) in, with the gates in Keras's order, and (steps, lines, units) out."""
    forward, backward = (
        tf.function(partial(loop, reverse=reverse), jit_compile=True, autograph=False)
        if compiled
        else partial(loop, reverse=reverse)
        for loop in (_forward, _backward)
    )

    @tf.custom_gradient
    def recur(inputs: Any, kernel: Any, bias: Any) -> Any:
        hidden, *states = forward(inputs, kernel, bias)

        def gradient(upstream: Any) -> Any:
            by_gates = backward(upstream, kernel, *states)
            earlier = tf.reshape(_before(hidden, reverse), (-1, kernel.shape[0]))
            gates = tf.reshape(by_gates, (-1, kernel.shape[1]))
            return by_gates, product(earlier, gates, transpose_a=True), tf.reduce_sum(gates, 0)

        return hidden, gradient

    return recur


def _forward(inputs: Any, kernel: Any, bias: Any, *, reverse: bool) -> Any:
    def step(state: Any, given: Any) -> Any:
        enter, keep, new, show = tf.split(given + state[0] @ kernel + bias, 4, 1)
        enter, keep, new, show = tf.sigmoid(enter), tf.sigmoid(keep), tf.tanh(new), tf.sigmoid(show)
        cell = keep * state[1] + enter * new
        return show * tf.tanh(cell), cell, enter, keep, new, show

    zeros = tf.zeros((tf.shape(inputs)[1], kernel.shape[0]))
    return tf.scan(step, inputs, (zeros,) * 6, parallel_iterations=1, reverse=reverse)


def _backward(upstream: Any, kernel: Any, *states: Any, reverse: bool) -> Any:
    cell, enter, keep, new, show = states
    shown = tf.tanh(cell)
    slopes = [
        new * enter * (1 - enter),
        _before(cell, reverse) * keep * (1 - keep),
        enter * (1 - new * new),
        shown * show * (1 - show),
    ]
    transposed = tf.transpose(kernel)

    def step(later: Any, now: Any) -> Any:
        by_hidden = now[0] + later[0] @ transposed
        by_cell = later[1] + by_hidden * now[1]
        return tf.concat([by_cell, by_cell, by_cell, by_hidden], 1) * now[2], by_cell * now[3]

    known = (upstream, show * (1 - shown * shown), tf.concat(slopes, 2), keep)
    zeros = tf.zeros_like(cell[0])
    start = (tf.tile(zeros, (1, 4)), zeros)
    by_gates, _ = tf.scan(step, known, start, reverse=not reverse, parallel_iterations=1)
    return by_gates


def _before(states: Any, reverse: bool) -> Any:
    """Each step's state before it."""
    zeros = tf.zeros_like(states[:1])
    return tf.concat([states[1:], zeros] if reverse else [zeros, states[:-1]], 0)
