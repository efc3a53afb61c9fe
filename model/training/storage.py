"""How a network's weights lie in its ONNX file: in 16-bit floats, or in 8 bits for a model that ships."""

import hashlib

import numpy as np
import onnx
from onnx import helper, numpy_helper

_SCALE = ".scale"
_FEWEST_TO_PACK = 10_000
"""The first convolutions have fewer weights than this, and each of theirs counts for more."""


def stored_weights(model: onnx.ModelProto) -> dict[str, np.ndarray]:
    """By name, in Keras's layout."""
    stored = {tensor.name: numpy_helper.to_array(tensor) for tensor in model.graph.initializer}
    return {
        name: values.astype(np.float32) * stored.get(name + _SCALE, 1)
        for name, values in stored.items()
        if not name.endswith(_SCALE)
    }


def with_version(model: onnx.ModelProto, name: str, about: dict[str, str]) -> str:
    """Describes the model, and gives its version: the name with a digest of the network."""
    del model.metadata_props[:]
    version = f"{name}-{hashlib.sha256(model.SerializeToString()).hexdigest()[:8]}"
    helper.set_model_props(model, {**about, "version": version})
    return version


def packed(network: bytes) -> bytes:
    """Half the size: each large matrix in 8 bits, with a scale for each of its outputs.

    ONNX Runtime multiplies them out when it loads the file, so the arithmetic stays 32-bit.
    """
    model = onnx.load_from_string(network)
    graph, scales = model.graph, {}
    for tensor in graph.initializer:
        values = numpy_helper.to_array(tensor)
        if values.dtype == np.float16 and values.size >= _FEWEST_TO_PACK:
            largest = np.abs(values).reshape(-1, values.shape[-1]).max(axis=0).astype(np.float32)
            scales[tensor.name] = scale = np.maximum(largest, 1e-8) / 127
            tensor.CopyFrom(numpy_helper.from_array(np.rint(values / scale).astype(np.int8), tensor.name))
    graph.initializer.extend(numpy_helper.from_array(scale, name + _SCALE) for name, scale in scales.items())
    nodes = []
    for node in graph.node:
        if node.op_type == "Cast" and (name := node.input[0]) in scales:
            nodes.append(helper.make_node("Cast", [name], [f"{name}.steps"], to=onnx.TensorProto.FLOAT))
            nodes.append(helper.make_node("Mul", [f"{name}.steps", name + _SCALE], list(node.output)))
        else:
            nodes.append(node)
    model.graph.CopyFrom(helper.make_graph(nodes, graph.name, graph.input, graph.output, graph.initializer))
    about = {entry.key: entry.value for entry in model.metadata_props}
    with_version(model, about["version"].rpartition("-")[0], about)
    return model.SerializeToString()
