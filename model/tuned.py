"""Models tuned on an office's own handwriting: their stored format, and which of them this process uses."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, get_args

from inkrow_core.scripts import Script
from model.errors import ModelError

FORMAT = 2
"""Format 1 has no partner."""
_ABOUT, _NETWORK, _PARTNER = "inkrow-model.json", "network.onnx", "partner.onnx"
_LARGEST_PART = 2**28


@dataclass(frozen=True, eq=False)
class TunedModel:
    """Whole in itself: it needs nothing of the shipped weights, which an upgrade may replace."""

    script: Script
    version: str
    network: bytes = field(repr=False)
    calibration: dict[str, Any]
    learned_from: frozenset[str]
    """Digests of the forms and writers that it or its ancestors trained on, and that cannot judge it."""
    partner: bytes | None = field(default=None, repr=False)
    """The network that reads the second view."""

    @cached_property
    def for_second_view(self) -> "TunedModel":
        return replace(self, network=self.partner, partner=None) if self.partner else self


_in_use: dict[Script, TunedModel] = {}


def use_models(models: Iterable[TunedModel]) -> None:
    """From now on this process reads with these, and with the shipped model of any other script."""
    global _in_use
    _in_use = {model.script: model for model in models}


def models_in_use() -> dict[Script, TunedModel]:
    return _in_use


def pack_model(model: TunedModel) -> bytes:
    about = {
        "format": FORMAT,
        "script": model.script,
        "version": model.version,
        "calibration": model.calibration,
        "learned_from": sorted(model.learned_from),
    }
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(_ABOUT, json.dumps(about))
        archive.writestr(_NETWORK, model.network)
        if model.partner:
            archive.writestr(_PARTNER, model.partner)
    return content.getvalue()


def unpack_model(content: bytes, name: str) -> TunedModel:
    """`name` is what an error calls it."""
    damaged = ModelError(f"{name} is damaged, or is not a tuned Inkrow model.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if any(part.file_size > _LARGEST_PART for part in archive.infolist()):
                raise damaged
            about = json.loads(archive.read(_ABOUT))
            if about["format"] > FORMAT:
                raise ModelError(f"{name} was made by a newer Inkrow. Upgrade Inkrow to use it.")
            if about["script"] not in get_args(Script):
                raise damaged
            return TunedModel(
                about["script"],
                str(about["version"]),
                archive.read(_NETWORK),
                dict(about["calibration"]),
                frozenset(about["learned_from"]),
                archive.read(_PARTNER) if _PARTNER in archive.namelist() else None,
            )
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, TypeError, ValueError):
        raise damaged from None
