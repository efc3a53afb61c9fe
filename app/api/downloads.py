"""Answers that are files."""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote

import cv2
import numpy as np
from fastapi import Response


def attachment(name: str, extension: str) -> dict[str, str]:
    """The header that names a download. The name is a user's, so only its harmless characters stay."""
    name = re.sub(r'[\x00-\x20"*/:<>?\\|,]+', "-", name).strip("-.")[:100] or "inkrow"
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    names = f"filename=\"{plain}.{extension}\"; filename*=UTF-8''{quote(name, safe='')}.{extension}"
    return {"Content-Disposition": f"attachment; {names}"}


def png(image: np.ndarray) -> Response:
    return Response(cv2.imencode(".png", image)[1].tobytes(), media_type="image/png")


def gives(*media_types: str) -> dict[int | str, dict[str, object]]:
    """For the OpenAPI description of a route that answers with a file."""
    return {200: {"content": {media_type: {} for media_type in media_types}}}


def gathered(chunks: Iterable[bytes], size: int = 64 * 1024) -> Iterator[bytes]:
    """Larger pieces: each one costs the server a switch between threads."""
    pending = bytearray()
    for chunk in chunks:
        pending += chunk
        if len(pending) >= size:
            yield bytes(pending)
            pending.clear()
    yield bytes(pending)
