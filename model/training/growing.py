"""Starts a Keras network from an exported one, which may be smaller. It then reads as that one did."""

from pathlib import Path

import keras
import numpy as np
import onnx

from model.errors import ModelError
from model.training.network import LSTM_UNITS
from model.training.storage import stored_weights


def load_weights(network: keras.Model, path: Path, alphabet: str) -> None:
    """What the stored network lacks starts out idle. Layers of another shape stay new."""
    try:
        model = onnx.load(path)
    except Exception as error:  # protobuf's errors share no base with OSError
        raise ModelError(f"{path} cannot be read as an Inkrow model.") from error
    stored = stored_weights(model)
    known = {entry.key: entry.value for entry in model.metadata_props}.get("alphabet")
    if "reading.0" not in stored or known is None:
        raise ModelError(f"{path} is not an Inkrow model.")
    for layer in network.layers:
        new = layer.get_weights()
        old = [stored[name] for index in range(len(new)) if (name := f"{layer.name}.{index}") in stored]
        if len(old) < len(new):
            old = _idle(layer.name, new)
        elif layer.name in ("reading", "early"):
            old = _with_classes(old, known, alphabet)
        elif layer.name == "conv0" and (missing := new[0].shape[2] - old[0].shape[2]) > 0:
            old = [np.pad(old[0], ((0, 0), (0, 0), (0, missing), (0, 0)))]
        if [each.shape for each in old] == [each.shape for each in new]:
            layer.set_weights([each.astype(np.float32) for each in old])


def _idle(name: str, weights: list[np.ndarray]) -> list[np.ndarray]:
    """The added layers are residual, so one that gives zeros changes nothing until it has learned."""
    if name.startswith("norm"):
        weights[0][:] = 0
    elif name.startswith("blstm"):
        for each in weights:
            each[..., 2 * LSTM_UNITS : 3 * LSTM_UNITS] = 0  # what the gates would let into the cell
    return weights


def _with_classes(weights: list[np.ndarray], known: str, alphabet: str) -> list[np.ndarray]:
    """A new class starts as the average character, which never wins."""
    kernel, bias = weights
    labels = [0, *(known.index(letter) + 1 if letter in known else -1 for letter in alphabet)]
    average = kernel[:, 1:].mean(axis=1, keepdims=True)
    return [np.hstack([kernel, average])[:, labels], np.append(bias, bias[1:].mean())[labels]]
