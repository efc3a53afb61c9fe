"""Serves the browser app's files in the language that each browser asks for."""

import hashlib
import os
import re
from functools import lru_cache
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from app.web.catalogues import STATIC_FILES, catalogue_for
from app.web.literals import translated

LANGUAGE_COOKIE = "inkrow_language"
HTML_TEXT = re.compile(r"(?<=>)[^<>]*\w[^<>]*(?=<)")
_TRANSLATED_TYPES = {".js": "text/javascript", ".html": "text/html"}


class WebFiles(StaticFiles):
    def __init__(self) -> None:
        super().__init__(directory=STATIC_FILES, check_dir=False)

    async def first_page(self, request: Request) -> Response:
        return await self.get_response("index.html", request.scope)

    def file_response(
        self,
        full_path: str | os.PathLike[str],
        stat_result: os.stat_result,
        scope: Scope,
        status_code: int = 200,
    ) -> Response:
        path, request = Path(full_path), Request(scope)
        if path.suffix not in _TRANSLATED_TYPES:
            return super().file_response(full_path, stat_result, scope, status_code)
        if _wants_nepali(request):
            content = _in_nepali(path, stat_result.st_mtime)
            tag = {"ETag": f'"{hashlib.sha256(content).hexdigest()[:32]}"'}
            if request.headers.get("if-none-match") == tag["ETag"]:
                response = Response(status_code=304, headers=tag)
            else:
                response = Response(content, status_code, tag, _TRANSLATED_TYPES[path.suffix])
        else:
            response = super().file_response(full_path, stat_result, scope, status_code)
        response.headers["Vary"] = "Cookie, Accept-Language"
        return response


def _wants_nepali(request: Request) -> bool:
    """As the person chose, or else as the browser's first language is."""
    wanted = request.cookies.get(LANGUAGE_COOKIE) or request.headers.get("accept-language", "")
    return re.match(r"ne\b", wanted, re.IGNORECASE) is not None


@lru_cache(maxsize=256)
def _in_nepali(path: Path, _changed_at: float) -> bytes:
    catalogue = {english: nepali for english, nepali in catalogue_for(path).items() if nepali is not None}
    if path.suffix == ".js":
        return translated(path.read_bytes(), catalogue)
    page = path.read_text("utf-8").replace('<html lang="en">', '<html lang="ne">')
    return HTML_TEXT.sub(lambda text: catalogue.get(text[0], text[0]), page).encode()
