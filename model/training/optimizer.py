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
        """One step. `memory` is the share of the running average that is kept."""
        count = tf.cast(self.step.assign_add(1), tf.float32)
        gradients, _ = tf.clip_by_global_norm(gradients, _CLIP_NORM)
        slots = zip(self.trained, gradients, self.moments, self.squares, self._hidden, strict=True)
        for weight, gradient, moment, square, hidden in slots:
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
    """Newton-Schulz iterations, scaled so that a step is as large as one of Adam's."""
    matrix = tf.reshape(update, (-1, update.shape[-1]))
    rows, columns = matrix.shape
    x = tf.transpose(matrix) if rows > columns else matrix
    x = tf.cast(x / (tf.norm(x) + 1e-9), product_type())
    identity = tf.eye(min(rows, columns), dtype=x.dtype)
    for _ in range(4):
        gram = tf.matmul(x, x, transpose_b=True)
        x = (3.4445 * identity - 4.775 * gram + 2.0315 * gram @ gram) @ x
    x = tf.cast(x, tf.float32)
    x = tf.transpose(x) if rows > columns else x
    return tf.reshape(x, update.shape) * 0.2 * max(rows, columns) ** 0.5
