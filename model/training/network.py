"""The CNN-BLSTM-CTC network in Keras. Its size is set by what one CPU core can train."""

from functools import partial
from typing import Any, NamedTuple

import keras
from keras import layers

from inkrow_core.scripts import Script
from model.preprocess import CELL_SIDE, PLANES, SYLLABLE_SIDE
from model.scripts import SYLLABLE_FRAMES
from model.training.kernels import FastBlstm, FastDense, FusedNorm, feature_map_type


class Convolution(NamedTuple):
    name: str
    channels: int
    kernel: int = 3
    strides: tuple[int, int] = (1, 1)

    @property
    def residual(self) -> bool:
        return self.strides == (1, 1)


class Build(NamedTuple):
    planes: int
    convolutions: tuple[Convolution, ...]
    recurrent_layers: int


_SMALL_CONVOLUTIONS = (
    Convolution("0", 32, 5, (2, 2)),
    Convolution("1", 64, 3, (2, 2)),
    Convolution("2", 64),
    Convolution("3", 128, 3, (2, 1)),
    Convolution("4", 128),
    Convolution("5", 160, 3, (2, 1)),
)
# None follows the last: oneDNN takes seconds for a kernel that is taller than its input.
_ADDED_CONVOLUTIONS = (Convolution("0b", 32), Convolution("2b", 64), Convolution("4b", 128))
BUILDS = {
    1: Build(1, _SMALL_CONVOLUTIONS, 2),
    # It holds every layer of format 1 under the same name, so that it can be grown from those weights.
    2: Build(PLANES, tuple(sorted(_SMALL_CONVOLUTIONS + _ADDED_CONVOLUTIONS)), 3),
}
"""By the format of the model."""
CELL_CONVOLUTIONS = (
    Convolution("0", 32, 5, (2, 2)),
    Convolution("1", 32),
    Convolution("2", 64, 3, (2, 2)),
    Convolution("3", 64),
    Convolution("4", 128, 3, (2, 2)),
    Convolution("5", 128),
    Convolution("6", 128, 3, (2, 2)),
)
SYLLABLE_FEATURES = 64
FEATURES = 192
LSTM_UNITS = 128
NORM_EPSILON = 1e-3


def build_network(
    build: Build, height: int, classes: int, *, fused: bool = True, compiled: bool = False
) -> keras.Model:
    """Maps ink (batch, height, width, planes) to two sets of logits (batch, width / 4, classes).

    The first is the reading. The second comes from the convolutions alone and only speeds up training.
    The width is a multiple of 8. `fused=False` builds the same network from stock Keras layers.
    `compiled` is for long runs; see `FastBlstm`.
    """
    ink = keras.Input((height, None, build.planes), name="ink")
    dense = FastDense if fused else layers.Dense
    blstm = partial(FastBlstm, compiled=compiled) if fused else layers.Bidirectional
    x = _convolve(ink, build.convolutions, fused)
    x = layers.Reshape((-1, x.shape[1] * x.shape[3]))(layers.Permute((2, 1, 3))(x))
    features = dense(FEATURES, activation="relu", name="features")(x)

    # The LSTMs step over pairs of frames, which halves their cost. A character spans about four frames.
    context = dense(2 * LSTM_UNITS, name="pairs")(layers.Reshape((-1, 2 * FEATURES))(features))
    for index in range(build.recurrent_layers):
        lstm = layers.LSTM(LSTM_UNITS, return_sequences=True)
        context = context + blstm(lstm, name=f"blstm{index}")(context)
    context = layers.Reshape((-1, FEATURES))(dense(2 * FEATURES, name="frames")(context))
    reading = layers.Dense(classes, name="reading")(layers.ReLU()(features + context))
    return keras.Model(ink, [reading, layers.Dense(classes, name="early")(features)])


def build_cell_network(script: Script, classes: int, *, fused: bool = True) -> keras.Model:
    """Maps one character's ink (batch, side, side, 1) to logits (batch, frames, classes).

    A Latin character is a line of one frame. A Devanagari syllable has several, and each sees all of it.
    """
    side = CELL_SIDE if script == "latin" else SYLLABLE_SIDE
    ink = keras.Input((side, side, 1), name="ink")
    x = layers.Reshape((1, -1))(_convolve(ink, CELL_CONVOLUTIONS, fused))
    x = layers.Dense(FEATURES, activation="relu", name="features")(x)
    if script == "devanagari":
        x = layers.Dense(SYLLABLE_FRAMES * SYLLABLE_FEATURES, activation="relu", name="frames")(x)
        x = layers.Reshape((SYLLABLE_FRAMES, SYLLABLE_FEATURES))(x)
    return keras.Model(ink, layers.Dense(classes, name="reading")(x))


def _convolve(x: Any, convolutions: tuple[Convolution, ...], fused: bool) -> Any:
    norm, dtype = (FusedNorm, feature_map_type()) if fused else (layers.BatchNormalization, "float32")
    for each in convolutions:
        y = layers.Conv2D(
            each.channels,
            each.kernel,
            each.strides,
            "same",
            use_bias=False,
            name=f"conv{each.name}",
            dtype=dtype,
        )(x)
        y = norm(momentum=0.98, epsilon=NORM_EPSILON, name=f"norm{each.name}", dtype=dtype)(y)
        x = layers.ReLU(dtype=dtype)(x + y if each.residual else y)
    return x
