"""Runs an exported network with ONNX Runtime."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
import onnxruntime

from inkrow_core.scripts import Script
from model.errors import ModelError
from model.lattice import Lattice
from model.preprocess import PreparedLine, prepare_cell, prepare_line, prepare_planes, prepare_syllable
from model.tuned import TunedModel, models_in_use

Device = Literal["auto", "cpu", "cuda"]

MODEL_FORMAT = 2
"""Format 1 takes lifted ink in one plane, and format 2 the planes of `prepare_planes`."""
SHIPPED = Path(__file__).parent / "weights"
_FRAME_WIDTH = 4
_CUDA, _CPU = "CUDAExecutionProvider", "CPUExecutionProvider"
# Columns in one batch: a CPU is fastest while the activations fit its cache.
_BATCH_COLUMNS = {_CPU: 2048, _CUDA: 65536}


class Recognizer:
    def __init__(self, source: Path | TunedModel, device: Device = "auto") -> None:
        name = source.version if isinstance(source, TunedModel) else str(source)
        network = source.network if isinstance(source, TunedModel) else source
        self._session = open_session(network, name, device)
        about = self._session.get_modelmeta().custom_metadata_map
        if "alphabet" not in about or not about.get("format", "").isdigit():
            raise ModelError(f"{name} is not an Inkrow model.")
        if int(about["format"]) > MODEL_FORMAT:
            raise ModelError(f"{name} was made by a newer Inkrow. Upgrade Inkrow to use it.")
        self.script: Script = about["script"]
        self.alphabet: str = about["alphabet"]
        self.version: str = name if isinstance(source, TunedModel) else about["version"]
        self.height: int = self._session.get_inputs()[0].shape[2]
        self.sees_page = int(about["format"]) > 1
        """Whether it takes crops of forms, as well as grey pictures."""
        self._reads_cells = about.get("reads") == "cells"

    def run(self, images: Sequence[np.ndarray]) -> list[Lattice]:
        """Reads grey pictures of one line each, of any size and margins, or crops if it `sees_page`."""
        lines = [self._prepare(image) for image in images]
        by_width: dict[int, list[int]] = defaultdict(list)
        for index, line in enumerate(lines):
            by_width[line.ink.shape[1]].append(index)
        lattices: dict[int, Lattice] = {}
        columns = _BATCH_COLUMNS[self._session.get_providers()[0]]
        for width, indices in by_width.items():
            size = max(1, columns // width)
            for start in range(0, len(indices), size):
                batch = indices[start : start + size]
                planes = np.stack([np.atleast_3d(lines[index].ink).transpose(2, 0, 1) for index in batch])
                ink = planes.astype(np.float32) / 255
                for index, log_probs in zip(batch, self._session.run(None, {"ink": ink})[0], strict=True):
                    positions = lines[index].columns[_FRAME_WIDTH // 2 :: _FRAME_WIDTH][: len(log_probs)]
                    lattices[index] = Lattice(log_probs, positions, self.alphabet, self.script)
        return [lattices[index] for index in range(len(lines))]

    def _prepare(self, image: np.ndarray) -> PreparedLine:
        if self._reads_cells:
            return prepare_cell(image) if self.script == "latin" else prepare_syllable(image)
        prepare = prepare_planes if self.sees_page else prepare_line
        return prepare(image, self.height, signs=self.script == "devanagari")


_recognizer = lru_cache(maxsize=8)(Recognizer)


def load_recognizer(script: Script, device: Device = "auto") -> Recognizer:
    """The script's recognizer in use. Call it only after a fork: a session does not survive one."""
    tuned = models_in_use().get(script)
    return _recognizer(tuned, device) if tuned else shipped_recognizer(script, device)


def shipped_recognizer(script: Script, device: Device = "auto") -> Recognizer:
    path = SHIPPED / f"{script}.onnx"
    if not path.is_file():
        raise ModelError(f"This installation has no model for the {script} script.")
    return _recognizer(path, device)


def load_partner(script: Script, device: Device = "auto") -> Recognizer:
    """What reads the second view of the script's recognizer in use."""
    tuned = models_in_use().get(script)
    return _recognizer(tuned.for_second_view if tuned else SHIPPED / f"{script}-partner.onnx", device)


def load_cell_reader(script: Script, device: Device = "auto") -> Recognizer:
    """What reads one character or syllable alone."""
    return _recognizer(SHIPPED / f"{script}-cells.onnx", device)


def load_comb_reader(script: Script, device: Device = "auto") -> Recognizer:
    """What reads the cells of a comb. For worn Devanagari digits, the line network is the better."""
    return load_cell_reader(script, device) if script == "latin" else load_recognizer(script, device)


def open_session(network: Path | bytes, name: str, device: Device) -> onnxruntime.InferenceSession:
    no_cuda = ModelError(
        "The device is set to cuda, but ONNX Runtime finds no CUDA GPU. "
        "Install onnxruntime-gpu with the NVIDIA driver, or set INKROW_DEVICE=cpu."
    )
    if device not in ("auto", "cpu", "cuda"):
        raise ModelError(f"The device {device!r} is not known. Use auto, cpu or cuda.")
    offered = device != "cpu" and _CUDA in onnxruntime.get_available_providers()
    if device == "cuda" and not offered:
        raise no_cuda
    if offered:
        onnxruntime.preload_dlls()  # the CUDA libraries that pip installed are on no search path
    options = onnxruntime.SessionOptions()
    # Pages are spread over processes, so more threads in each would only get in each other's way.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    # Each session would keep a pool of its own. Without, they all reuse what the process has freed.
    options.enable_cpu_mem_arena = False
    options.log_severity_level = 3
    try:
        session = onnxruntime.InferenceSession(network, options, [_CUDA, _CPU] if offered else [_CPU])
    except Exception as error:  # ONNX Runtime's errors share no narrower base
        raise ModelError(f"The model {name} cannot be loaded: it is missing or damaged.") from error
    # A GPU build with no usable GPU falls back to the CPU by itself.
    if device == "cuda" and session.get_providers()[0] != _CUDA:
        raise no_cuda
    return session
