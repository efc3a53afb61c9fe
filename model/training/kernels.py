"""Stock Keras layers, with the same weights and results, computed in ways that a CPU trains faster."""

import sys
from functools import cache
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


class FastConvolution(layers.Conv2D):
    def call(self, inputs: Any) -> Any:
        pair = (tf.cast(each, product_type()) for each in (inputs, self.kernel.value))
        return tf.cast(tf.nn.conv2d(*pair, self.strides, "SAME"), tf.float32)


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
    """Keras multiplies the input, and sums the weights' gradients, step by step. Here each is one product."""

    def call(self, sequences: Any, initial_state: None = None) -> Any:
        ahead, back = self.forward_layer.cell, self.backward_layer.cell
        lines, steps = tf.shape(sequences)[0], tf.shape(sequences)[1]
        rows = tf.reshape(tf.transpose(sequences, (1, 0, 2)), (-1, sequences.shape[2]))

        def outputs(cell: Any, order: Any) -> Any:
            inputs = product(rows, cell.kernel.value) + cell.bias.value
            inputs = order(tf.reshape(inputs, (steps, lines, 4 * cell.units)))
            return order(_recur(inputs, tf.convert_to_tensor(cell.recurrent_kernel.value)))

        both = [outputs(ahead, tf.identity), outputs(back, lambda x: tf.reverse(x, [0]))]
        return tf.transpose(tf.concat(both, 2), (1, 0, 2))


@tf.custom_gradient
def _recur(inputs: Any, kernel: Any) -> Any:
    """(steps, lines, 4 * units) in, with the gates in Keras's order, and (steps, lines, units) out."""
    units = kernel.shape[0]
    zeros = tf.zeros((tf.shape(inputs)[1], units))

    def step(state: Any, given: Any) -> Any:
        enter, keep, new, show = tf.split(given + state[0] @ kernel, 4, 1)
        enter, keep, new, show = tf.sigmoid(enter), tf.sigmoid(keep), tf.tanh(new), tf.sigmoid(show)
        cell = keep * state[1] + enter * new
        return show * tf.tanh(cell), cell, enter, keep, new, show

    hidden, cell, enter, keep, new, show = tf.scan(step, inputs, (zeros,) * 6, parallel_iterations=1)

    def gradient(upstream: Any) -> Any:
        def before(states: Any) -> Any:
            return tf.concat([zeros[None], states[:-1]], 0)

        shown = tf.tanh(cell)
        into_cell = show * (1 - shown * shown)
        slopes = [
            new * enter * (1 - enter),
            before(cell) * keep * (1 - keep),
            enter * (1 - new * new),
            shown * show * (1 - show),
        ]
        transposed = tf.transpose(kernel)

        def step_back(later: Any, now: Any) -> Any:
            by_hidden = now[0] + later[0] @ transposed
            by_cell = later[1] + by_hidden * now[1]
            return tf.concat([by_cell, by_cell, by_cell, by_hidden], 1) * now[2], by_cell * now[3]

        known = (upstream, into_cell, tf.concat(slopes, 2), keep)
        start = (tf.tile(zeros, (1, 4)), zeros)
        by_gates, _ = tf.scan(step_back, known, start, reverse=True, parallel_iterations=1)
        earlier, gates = tf.reshape(before(hidden), (-1, units)), tf.reshape(by_gates, (-1, 4 * units))
        return by_gates, product(earlier, gates, transpose_a=True)

    return hidden, gradient
