"""A PP-OCR recognizer as a second opinion on Latin writing: another network, on the plain crop."""

import hashlib
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
import yaml

from model.errors import ModelError
from model.lattice import Lattice
from model.recognizer import Device, open_session
from model.scripts import ALPHABETS, plain_text
from model.second_reader_files import DESCRIPTION, second_reader_path

_HEIGHT = 48
_NARROWEST, _WIDEST = 48, 1600
_LEAST_CLASSES = 37
"""The blank, the digits and one case of the letters."""
# Characters of other scripts that are drawn as one of ours.
_DRAWN_AS = dict(zip("〇○一—、。·丨∕×", "00--,..1/x", strict=True))


class SecondReader:
    def __init__(self, network: Path, device: Device = "auto") -> None:
        """`network` has its alphabet in its `character` metadata, or in the makers' file beside it."""
        if not network.is_file():
            raise ModelError(f"There is no second reader at {network}. Run `inkrow second-reader get`.")
        self._session = open_session(network, str(network), device)
        listed = self._session.get_modelmeta().custom_metadata_map.get("character")
        characters = listed.splitlines() if listed else _described_characters(network.with_name(DESCRIPTION))
        self.alphabet, self._sources, self._folding = _folding(characters)
        self._input = self._session.get_inputs()[0].name
        self._check(network, len(characters))
        with network.open("rb") as file:
            self.version = f"ppocr-{hashlib.file_digest(file, 'sha256').hexdigest()[:8]}"

    def run(self, images: Sequence[np.ndarray]) -> list[Lattice]:
        """Reads grey pictures of one line each, with nothing removed from them."""
        lattices = []
        for image in images:
            probs = self._probabilities(image)[:, self._sources] @ self._folding + 1e-12
            log_probs = np.log(probs / probs.sum(axis=1, keepdims=True))
            positions = (np.arange(len(probs)) + 0.5) * image.shape[1] / len(probs)
            lattices.append(Lattice(log_probs, positions, self.alphabet, "latin"))
        return lattices

    def _probabilities(self, image: np.ndarray) -> np.ndarray:
        """(frames, the network's own classes)"""
        width = min(max(round(image.shape[1] * _HEIGHT / len(image)), _NARROWEST), _WIDEST)
        method = cv2.INTER_AREA if len(image) > _HEIGHT else cv2.INTER_LINEAR
        grey = cv2.resize(image, (width, _HEIGHT), interpolation=method).astype(np.float32) / 127.5 - 1
        return self._session.run(None, {self._input: np.stack([grey] * 3)[None]})[0][0]

    def _check(self, network: Path, characters: int) -> None:
        not_one = f"{network} is not a PP-OCR recognizer for Latin script."
        try:
            probs = self._probabilities(np.full((_HEIGHT, _HEIGHT), 255, np.uint8))
        except Exception as error:  # ONNX Runtime's errors share no narrower base
            raise ModelError(not_one) from error
        if probs.ndim != 2 or len(self.alphabet) < _LEAST_CLASSES or not np.allclose(probs.sum(1), 1, 0.01):
            raise ModelError(not_one)
        if probs.shape[1] != characters + 2:
            raise ModelError(f"The alphabet that comes with {network} is not that network's.")


def _described_characters(path: Path) -> list[str]:
    try:
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        return [str(each) for each in yaml.load(path.read_bytes(), loader)["PostProcess"]["character_dict"]]
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        raise ModelError(f"The second reader's alphabet is in {path}, which is missing or damaged.") from None


def _folding(characters: list[str]) -> tuple[str, np.ndarray, np.ndarray]:
    """Our characters that it knows, its classes that stand for them, and the matrix that adds those up.

    Its classes are the blank, its characters and the space.
    """
    ours = set(ALPHABETS["latin"])
    meanings = {
        label: meaning
        for label, character in enumerate([*characters, " "], start=1)
        if (meaning := character if character in ours else _plain(character)) in ours
    }
    alphabet = "".join(sorted(set(meanings.values()) | {each.lower() for each in meanings.values()}))
    targets = [0, *(alphabet.index(meaning) + 1 for meaning in meanings.values())]
    return alphabet, np.array([0, *meanings]), np.eye(len(alphabet) + 1, dtype=np.float32)[targets]


def _plain(character: str) -> str:
    return _DRAWN_AS.get(character) or plain_text(unicodedata.normalize("NFKC", character))


_reader = lru_cache(maxsize=2)(SecondReader)


def load_second_reader(device: Device = "auto") -> SecondReader | None:
    """None where none is set up. Call it only after a fork: a session does not survive one."""
    return _reader(path, device) if (path := second_reader_path()) else None
