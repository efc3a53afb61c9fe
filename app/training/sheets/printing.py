"""Lays prompts out on A4 sheets, each with its template."""

import hashlib
import itertools
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import zxingcpp
from PIL import Image, ImageDraw

from app.training.sheets.lettering import Lettering, is_devanagari
from app.training.sheets.prompts import SheetError

CODE_PREFIX = "inkrow-sheet:1:"
"""The QR code holds this and the template's name. The number is the layout's version."""
PDF_NAME = "sheets.pdf"
MOST_SHEETS = 200

# In pixels of the blank, at 200 dpi. The PDF is drawn twice as fine.
_PAGE = (1654, 2339)
_FINE = 2
_LEFT, _GRID_WIDTH, _GRID_TOP = 100, 1464, 280
_ROWS, _ROW_HEIGHT, _BOX_HEIGHT, _GAP = 12, 152, 100, 10
_MOST_COLUMNS = 12
_PROMPT_SIZE = 30
_CODE_SIDE = 150
_TITLE = "Handwriting collection sheet"


@dataclass(frozen=True)
class Sheet:
    template: dict[str, Any]
    picture: Image.Image
    """At 400 dpi."""


def plan_sheets(prompts: list[str], lettering: Lettering) -> tuple[int, list[list[str]]]:
    """The number of columns, and each sheet's prompts. A short list is repeated until the sheet is full."""
    # Handwriting is about twice as wide as the prompt's print.
    widest = max(lettering.width(prompt, _PROMPT_SIZE) for prompt in prompts)
    columns = (
        _MOST_COLUMNS if widest < 2.2 * _PROMPT_SIZE else max(1, int(_GRID_WIDTH // (2.2 * widest + 40)))
    )
    cells = columns * _ROWS
    if len(prompts) > cells * MOST_SHEETS:
        raise SheetError(f"This would be over the limit of {MOST_SHEETS} sheets. Split the word list.")
    prompts = prompts * max(1, cells // len(prompts))
    return columns, [prompts[start : start + cells] for start in range(0, len(prompts), cells)]


def write_sheet(sheet: Sheet, folder: Path, number: int, count: int) -> None:
    """Adds it to the PDF, which appears with the last one. Templates of earlier runs stay in the folder."""
    own = folder / sheet.template["name"]
    own.mkdir(exist_ok=True)
    sheet.picture.reduce(_FINE).save(own / "blank.png", dpi=(200, 200))
    (own / "template.json").write_text(json.dumps(sheet.template, ensure_ascii=False, indent=1), "utf-8")
    partial = folder / f".{PDF_NAME}"
    crisp = sheet.picture.convert("1", dither=Image.Dither.NONE)
    crisp.save(partial, "PDF", resolution=200 * _FINE, append=number > 1, title=_TITLE)
    if number == count:
        partial.replace(folder / PDF_NAME)


def draw_sheet(prompts: list[str], columns: int, caption: str, lettering: Lettering) -> Sheet:
    name = "sheet-" + hashlib.sha256(json.dumps([prompts, columns, caption]).encode()).hexdigest()[:8]
    picture = Image.new("L", (_PAGE[0] * _FINE, _PAGE[1] * _FINE), 255)
    page = ImageDraw.Draw(picture)

    def text(x: float, baseline: float, words: str, size: float) -> list[int]:
        lettering.draw(page, x * _FINE, baseline * _FINE, words, size * _FINE)
        return [
            round(side) for side in (x - 6, baseline - size, lettering.width(words, size) + 12, size * 1.35)
        ]

    title_box = text(_LEFT, 140, _TITLE, 52)
    text(
        _LEFT, 195, "Copy each prompt into the box below it, in your everyday hand. Stay inside the box.", 27
    )
    text(_LEFT, 235, "If you slip, scribble the whole box out. Empty boxes are skipped.", 27)
    text(_LEFT + _CODE_SIDE + 30, 2200, f"Inkrow {name}, {caption}", 30)
    text(_LEFT + _CODE_SIDE + 30, 2244, "Scan or photograph the whole sheet, with both codes in view.", 24)
    code_box = _paste_code(picture, name, (_LEFT + _GRID_WIDTH - _GAP - _CODE_SIDE, 90))
    _paste_code(picture, name, (_LEFT, 2125))

    fields: list[dict[str, Any]] = [
        {"name": "sheet", "type": "barcode", "box": code_box, "pattern": CODE_PREFIX + name}
    ]
    pitch = _GRID_WIDTH // columns
    for prompt, (row, column) in zip(prompts, itertools.product(range(_ROWS), range(columns)), strict=False):
        x, y = _LEFT + column * pitch, _GRID_TOP + (row + 1) * _ROW_HEIGHT - _BOX_HEIGHT
        text(x + 6, y - 13, prompt, _PROMPT_SIZE)
        outline = (x, y, x + pitch - _GAP, y + _BOX_HEIGHT)
        page.rectangle([side * _FINE for side in outline], outline=0, width=3)
        fields.append(
            {
                "name": f"r{row + 1}c{column + 1}",
                "type": "text",
                "prompt": prompt,
                "label": prompt,
                "script": "devanagari" if is_devanagari(prompt) else "latin",
                "box": [x, y, pitch - _GAP, _BOX_HEIGHT],
            }
        )
    about = {"format": 1, "name": name, "title": f"Collection sheet {caption}", "image": "blank.png"}
    return Sheet(about | {"anchors": [{"text": _TITLE, "box": title_box}], "fields": fields}, picture)


def _paste_code(picture: Image.Image, name: str, corner: tuple[int, int]) -> list[int]:
    # Little error correction makes large modules, which a small photo needs more; and there are two codes.
    code = zxingcpp.create_barcode(CODE_PREFIX + name, zxingcpp.BarcodeFormat.QRCode, ec_level="L")
    modules = Image.fromarray(np.array(code.to_image(add_quiet_zones=False)))
    side = _CODE_SIDE * _FINE // modules.width * modules.width
    picture.paste(
        modules.resize((side, side), Image.Resampling.NEAREST), (corner[0] * _FINE, corner[1] * _FINE)
    )
    return [corner[0] - 12, corner[1] - 12, _CODE_SIDE + 24, _CODE_SIDE + 24]
