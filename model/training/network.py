"""The CNN-BLSTM-CTC network in Keras. Its size is set by what one CPU core can train."""

from typing import Any, NamedTuple

import keras
import tensorflow as tf
from keras import layers

from model.preprocess import CELL_SIDE


class Convolution(NamedTuple):
    channels: int
    kernel: int
    strides: tuple[int, int]
    residual: bool = False


CONVOLUTIONS = (
    Convolution(32, 5, (2, 2)),
    Convolution(64, 3, (2, 2)),
    Convolution(64, 3, (1, 1), residual=True),
    Convolution(128, 3, (2, 1)),
    Convolution(128, 3, (1, 1), residual=True),
    Convolution(160, 3, (2, 1)),
)
CELL_CONVOLUTIONS = (
    Convolution(32, 5, (2, 2)),
    Convolution(32, 3, (1, 1), residual=True),
    Convolution(64, 3, (2, 2)),
    Convolution(64, 3, (1, 1), residual=True),
    Convolution(128, 3, (2, 2)),
    Convolution(128, 3, (1, 1), residual=True),
    Convolution(128, 3, (2, 2)),
)
FEATURES = 192
RECURRENT_LAYERS = 2
LSTM_UNITS = 128
NORM_EPSILON = 1e-3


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


def build_network(height: int, classes: int, *, fused: bool = True) -> keras.Model:
    """Maps ink (batch, height, width, 1) to two sets of logits (batch, width / 4, classes).

    The first is the reading. The second comes from the convolutions alone and only speeds up training.
    The width is a multiple of 8. `fused=False` builds the same network from stock Keras layers.
    """
    ink = keras.Input((height, None, 1), name="ink")
    x = _convolve(ink, CONVOLUTIONS, fused)
    x = layers.Reshape((-1, x.shape[1] * x.shape[3]))(layers.Permute((2, 1, 3))(x))
    features = layers.Dense(FEATURES, activation="relu", name="features")(x)

    # The LSTMs step over pairs of frames, which halves their cost. A character spans about four frames.
    context = layers.Dense(2 * LSTM_UNITS, name="pairs")(layers.Reshape((-1, 2 * FEATURES))(features))
    for index in range(RECURRENT_LAYERS):
        lstm = layers.LSTM(LSTM_UNITS, return_sequences=True)
        context = context + layers.Bidirectional(lstm, name=f"blstm{index}")(context)
    context = layers.Reshape((-1, FEATURES))(layers.Dense(2 * FEATURES, name="frames")(context))
    reading = layers.Dense(classes, name="reading")(layers.ReLU()(features + context))
    return keras.Model(ink, [reading, layers.Dense(classes, name="early")(features)])


def build_cell_network(classes: int, *, fused: bool = True) -> keras.Model:
    """Maps one character's ink (batch, side, side, 1) to logits (batch, 1, classes): a line of one frame."""
    ink = keras.Input((CELL_SIDE, CELL_SIDE, 1), name="ink")
    x = layers.Reshape((1, -1))(_convolve(ink, CELL_CONVOLUTIONS, fused))
    features = layers.Dense(FEATURES, activation="relu", name="features")(x)
    return keras.Model(ink, layers.Dense(classes, name="reading")(features))


def _convolve(x: Any, convolutions: tuple[Convolution, ...], fused: bool) -> Any:
    norm = FusedNorm if fused else layers.BatchNormalization
    for index, (channels, kernel, strides, residual) in enumerate(convolutions):
        y = layers.Conv2D(channels, kernel, strides, "same", use_bias=False, name=f"conv{index}")(x)
        y = norm(momentum=0.98, epsilon=NORM_EPSILON, name=f"norm{index}")(y)
        x = layers.ReLU()(x + y if residual else y)
    return x
