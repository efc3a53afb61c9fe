"""Arithmetic on the weights of exported networks. It needs no TensorFlow."""

from collections.abc import Sequence

import numpy as np
import onnx
from onnx import numpy_helper

from model.training.storage import stored_weights


def same_build(one: bytes, other: bytes) -> bool:
    """Whether they have the same layers and alphabet, as the networks of two releases may not."""

    def build(network: bytes) -> object:
        model = onnx.load_from_string(network)
        about = {entry.key: entry.value for entry in model.metadata_props}
        return about["alphabet"], {name: values.shape for name, values in stored_weights(model).items()}

    return build(one) == build(other)


def blend(start: bytes, tuned: bytes, share: float) -> bytes:
    """The network that lies this share of the way from `start` to `tuned`, which is not packed."""
    before = stored_weights(onnx.load_from_string(start))
    model = onnx.load_from_string(tuned)
    for tensor in model.graph.initializer:
        after = numpy_helper.to_array(tensor)
        between = share * after.astype(np.float32) + (1 - share) * before[tensor.name]
        tensor.CopyFrom(numpy_helper.from_array(between.astype(after.dtype), tensor.name))
    return model.SerializeToString()


def mean(networks: Sequence[bytes]) -> bytes:
    so_far = networks[0]
    for count, network in enumerate(networks[1:], start=2):
        so_far = blend(so_far, network, 1 / count)
    return so_far
