"""The Keras network as an ONNX file.

The graph is written node by node, not by a converter: that gives ONNX Runtime its own LSTM operator, and
keeps each weight under its name, so that a shipped model can be trained further. Weights are stored as
16-bit floats, which halves the file; the arithmetic stays 32-bit.
"""

from pathlib import Path
from typing import Any

import keras
import numpy as np
from onnx import TensorProto, helper, numpy_helper

from model.training.network import (
    BUILDS,
    CELL_CONVOLUTIONS,
    FEATURES,
    LSTM_UNITS,
    NORM_EPSILON,
    SYLLABLE_FEATURES,
    Convolution,
)
from model.training.storage import with_version


class _Graph:
    def __init__(self, network: keras.Model) -> None:
        self.nodes: list[Any] = []
        self.initializers: list[Any] = []
        self._network = network

    def add(self, operator: str, *inputs: str, **attributes: Any) -> str:
        output = f"{operator}_{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, list(inputs), [output], **attributes))
        return output

    def weights(self, layer: str) -> list[str]:
        """A layer's weights in Keras's order and layout. ONNX Runtime folds the casts when it loads."""
        names = []
        for index, values in enumerate(self._network.get_layer(layer).get_weights()):
            stored = values.astype(np.float16 if values.ndim > 1 else np.float32)
            self.initializers.append(numpy_helper.from_array(stored, f"{layer}.{index}"))
            names.append(self.add("Cast", f"{layer}.{index}", to=TensorProto.FLOAT))
        return names

    def integers(self, *values: int) -> str:
        return self.add("Constant", value=numpy_helper.from_array(np.array(values, np.int64)))

    def reshape(self, x: str, *shape: int) -> str:
        return self.add("Reshape", x, self.integers(*shape))

    def dense(self, x: str, layer: str) -> str:
        kernel, bias = self.weights(layer)
        return self.add("Add", self.add("MatMul", x, kernel), bias)

    def convolve(self, x: str, convolutions: tuple[Convolution, ...]) -> str:
        for spec in convolutions:
            kernel = self.add("Transpose", *self.weights(f"conv{spec.name}"), perm=(3, 2, 0, 1))
            y = self.add("Conv", x, kernel, strides=spec.strides, auto_pad="SAME_UPPER")
            y = self.add("BatchNormalization", y, *self.weights(f"norm{spec.name}"), epsilon=NORM_EPSILON)
            x = self.add("Relu", self.add("Add", x, y) if spec.residual else y)
        return x

    def blstm(self, x: str, layer: str) -> str:
        """(time, batch, features) in and out."""
        weights = self.weights(layer)

        def both_directions(index: int) -> str:
            # Keras orders the gates i, f, c, o in columns; ONNX wants i, o, f, c in rows.
            pair = [self.reshape(weights[start + index], 1, -1, 4, LSTM_UNITS) for start in (0, 3)]
            gates = self.add("Gather", self.add("Concat", *pair, axis=0), self.integers(0, 3, 1, 2), axis=2)
            return self.add("Transpose", self.reshape(gates, 2, -1, 4 * LSTM_UNITS), perm=(0, 2, 1))

        bias = self.add(
            "Pad", self.reshape(both_directions(2), 2, -1), self.integers(0, 0, 0, 4 * LSTM_UNITS)
        )
        y = self.add(
            "LSTM",
            x,
            both_directions(0),
            both_directions(1),
            bias,
            direction="bidirectional",
            hidden_size=LSTM_UNITS,
        )
        return self.reshape(self.add("Transpose", y, perm=(0, 2, 1, 3)), 0, 0, -1)


def export_network(network: keras.Model, path: Path, *, script: str, alphabet: str) -> str:
    """Writes ink (batch, planes, height, width) -> log_probs (batch, width / 4, classes).

    Gives the version.
    """
    graph = _Graph(network)
    _, height, _, planes = network.input_shape
    model_format, build = next(pair for pair in BUILDS.items() if pair[1].planes == planes)
    x = graph.convolve("ink", build.convolutions)
    x = graph.reshape(graph.add("Transpose", x, perm=(0, 3, 2, 1)), 0, 0, -1)
    features = graph.add("Relu", graph.dense(x, "features"))
    context = graph.add(
        "Transpose", graph.dense(graph.reshape(features, 0, -1, 2 * FEATURES), "pairs"), perm=(1, 0, 2)
    )
    for index in range(build.recurrent_layers):
        context = graph.add("Add", context, graph.blstm(context, f"blstm{index}"))
    context = graph.dense(graph.add("Transpose", context, perm=(1, 0, 2)), "frames")
    x = graph.add("Relu", graph.add("Add", features, graph.reshape(context, 0, -1, FEATURES)))
    graph.nodes.append(helper.make_node("LogSoftmax", [graph.dense(x, "reading")], ["log_probs"], axis=-1))
    graph.weights("early")  # not used for reading, but further training starts from it
    about = {"format": str(model_format), "script": script, "alphabet": alphabet}
    return _write(graph, path, (planes, height, "width"), script, about)


def export_cell_network(network: keras.Model, path: Path, *, script: str, alphabet: str) -> str:
    """Writes ink (batch, 1, side, side) -> log_probs (batch, frames, classes). Gives the version."""
    graph = _Graph(network)
    x = graph.add("Transpose", graph.convolve("ink", CELL_CONVOLUTIONS), perm=(0, 2, 3, 1))
    x = graph.add("Relu", graph.dense(graph.reshape(x, 0, 1, -1), "features"))
    if script == "devanagari":
        x = graph.reshape(graph.add("Relu", graph.dense(x, "frames")), 0, -1, SYLLABLE_FEATURES)
    graph.nodes.append(helper.make_node("LogSoftmax", [graph.dense(x, "reading")], ["log_probs"], axis=-1))
    about = {"format": "1", "script": script, "alphabet": alphabet, "reads": "cells"}
    return _write(graph, path, (1, *network.input_shape[1:3]), f"{script}-cells", about)


def _write(graph: _Graph, path: Path, size: tuple[int | str, ...], name: str, about: dict[str, str]) -> str:
    classes = len(about["alphabet"]) + 1
    inputs = [helper.make_tensor_value_info("ink", TensorProto.FLOAT, ["batch", *size])]
    outputs = [helper.make_tensor_value_info("log_probs", TensorProto.FLOAT, ["batch", "frames", classes])]
    model = helper.make_model(
        helper.make_graph(graph.nodes, "inkrow", inputs, outputs, graph.initializers),
        opset_imports=[helper.make_opsetid("", 17)],
        ir_version=8,
    )
    version = with_version(model, name, about)
    partial = path.with_suffix(".partial")
    partial.write_bytes(model.SerializeToString())
    partial.replace(path)
    return version
