"""Muon for the hidden matrices and Adam for the rest, with a running average of the weights.

Muon (Jordan et al., 2024) replaces a matrix's momentum by the nearest orthogonal matrix. The optimizer
is written out so that the rate and the average are arguments of one compiled step, and resume with it.
"""

from typing import Any

import keras
import tensorflow as tf

from model.training.kernels import product_type

_MOMENTUM = 0.93
_ADAM_SQUARES = 0.99
_WEIGHT_DECAY = 0.04
_CLIP_NORM = 3.0
_BLOCK = 128
_NEWTON_SCHULZ = ((7.754, -21.573, 15.278), (3.368, -2.432, 0.473), (2.384, -1.693, 0.397))
"""The coefficients of each round. Together they take any singular value over 0.015 to within 0.2 of 1."""
_OUTER_LAYERS = ("conv0", "reading", "early")


class Optimizer(tf.Module):
    def __init__(self, network: keras.Model) -> None:
        super().__init__()
        self.step = tf.Variable(0, dtype=tf.int64)
        self.weights = [weight.value for weight in network.weights]
        self.averages = [tf.Variable(weight) for weight in self.weights]
        self.trained = [weight.value for weight in network.trainable_weights]
        self.moments = [tf.Variable(tf.zeros_like(weight)) for weight in self.trained]
        self.squares = [tf.Variable(tf.zeros_like(weight)) for weight in self.trained]
        self._hidden = tuple(
            len(weight.shape) > 1 and weight.path.split("/")[0] not in _OUTER_LAYERS
            for weight in network.trainable_weights
        )

    def apply(self, gradients: list[Any], rate: Any, memory: Any) -> None:
        """One step. `memory` is the share of the running average that is kept. A gradient may be None."""
        count = tf.cast(self.step.assign_add(1), tf.float32)
        gradients, _ = tf.clip_by_global_norm(gradients, _CLIP_NORM)
        slots = zip(self.trained, gradients, self.moments, self.squares, self._hidden, strict=True)
        for weight, gradient, moment, square, hidden in slots:
            if gradient is None:
                continue
            mean = moment.assign(_MOMENTUM * moment + (1 - _MOMENTUM) * gradient)
            if hidden:
                update = _orthogonal(_MOMENTUM * mean + (1 - _MOMENTUM) * gradient) + _WEIGHT_DECAY * weight
            else:
                power = square.assign(_ADAM_SQUARES * square + (1 - _ADAM_SQUARES) * gradient**2)
                update = mean / (1 - _MOMENTUM**count) / (tf.sqrt(power / (1 - _ADAM_SQUARES**count)) + 1e-8)
            weight.assign_sub(rate * update)
        for average, weight in zip(self.averages, self.weights, strict=True):
            average.assign_add((1 - memory) * (weight - average))


def _orthogonal(update: Any) -> Any:
    """Newton-Schulz iterations, scaled so that a step is as large as one of Adam's.

    Their cost grows with the square of a matrix's shorter side, so a long one is taken in blocks.
    """
    matrix = tf.reshape(tf.cast(update, product_type()), (-1, update.shape[-1]))
    tall = matrix.shape[0] > matrix.shape[1]
    x = tf.transpose(matrix) if tall else matrix
    rows, columns = x.shape
    blocks = -(-rows // _BLOCK)
    x = tf.reshape(x, (blocks, rows // blocks, columns))
    identity = tf.eye(rows // blocks, dtype=x.dtype)
    gram = tf.matmul(x, x, transpose_b=True)
    # The norm of the Gram matrix bounds the singular values more tightly than that of x, and saves a round.
    bound = tf.sqrt(tf.reduce_sum(tf.cast(gram, tf.float32) ** 2, (1, 2), keepdims=True)) + 1e-18
    gram, scale = gram * tf.cast(1 / bound, x.dtype), tf.cast(tf.math.rsqrt(bound), x.dtype)
    for number, (a, b, c) in enumerate(_NEWTON_SCHULZ):
        if number:
            gram = tf.matmul(x, x, transpose_b=True)
        factor = a * identity + b * gram + c * gram @ gram
        x = (factor if number else factor * scale) @ x
    x = tf.reshape(x, (rows, columns))
    return tf.cast(tf.reshape(tf.transpose(x) if tall else x, update.shape), tf.float32) * (
        0.2 * columns**0.5
    )
