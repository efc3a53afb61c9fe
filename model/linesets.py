"""Line sets: images of single lines with their labels, as Parquet or as a folder with `labels.tsv`."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import cv2
import numpy as np

from model.errors import ModelError

LABELS_FILE = "labels.tsv"
_QUOTED = re.compile(r'"((?:[^"]|"")+)"')


@dataclass(frozen=True)
class Line:
    image: bytes
    """Encoded, as stored: a whole set fits in memory that way."""
    text: str
    writer: str = ""

    def pixels(self) -> np.ndarray:
        image = cv2.imdecode(np.frombuffer(self.image or b"?", np.uint8), cv2.IMREAD_UNCHANGED)
        if image is None:
            raise ModelError("The line set holds an image that cannot be read.")
        if image.dtype == np.uint16:
            image = (image >> 8).astype(np.uint8)
        if image.ndim == 2:
            return image
        grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
        if image.shape[2] == 4:  # what is transparent is paper
            return 255 - cv2.multiply(255 - grey, image[..., 3], scale=1 / 255)
        return grey


def read_line_set(path: Path) -> list[Line]:
    if path.is_dir() or path.name == LABELS_FILE:
        return _read_folder(path if path.is_dir() else path.parent)
    if not path.is_file():
        raise ModelError(f"There is no line set at {path}.")
    return _read_parquet(path)


def write_parquet(lines: Sequence[Line], stream: IO[bytes]) -> None:
    from arro3 import core
    from arro3.io import write_parquet as write_table

    kinds = {
        "image": core.DataType.binary(),
        "text": core.DataType.string(),
        "writer": core.DataType.string(),
    }
    columns: dict[str, Any] = {
        name: core.Array([getattr(line, name) for line in lines], kind) for name, kind in kinds.items()
    }
    write_table(core.Table.from_pydict(columns), stream, compression="zstd(3)")


def _has_parquet_footer(stream: IO[bytes]) -> bool:
    """Without one, the library would print a panic of its own before it raises."""
    size = stream.seek(0, io.SEEK_END)
    stream.seek(max(0, size - 8))
    footer = stream.read()
    stream.seek(0)
    return footer[4:] == b"PAR1" and 0 < int.from_bytes(footer[:4], "little") < size


def _read_parquet(path: Path) -> list[Line]:
    from arro3.io import read_parquet

    not_parquet = ModelError(f"{path} is not a Parquet file or a folder with {LABELS_FILE}.")
    with path.open("rb") as stream:
        if not _has_parquet_footer(stream):
            raise not_parquet
        try:
            table = read_parquet(stream).read_all()
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException:  # The library's errors share no narrower base: some are panics of Rust.
            raise not_parquet from None
    if not {"image", "text"} <= set(table.column_names):
        raise ModelError(f"{path} needs the columns `image` and `text`.")
    # Hugging Face data sets wrap an image's bytes in a record.
    images = [cell["bytes"] if isinstance(cell, dict) else cell for cell in table["image"].to_pylist()]
    writers = table["writer"].to_pylist() if "writer" in table.column_names else [""] * len(images)
    return [
        Line(image, text or "", str(writer or ""))
        for image, text, writer in zip(images, table["text"].to_pylist(), writers, strict=True)
    ]


def _read_folder(folder: Path) -> list[Line]:
    labels = folder / LABELS_FILE
    if not labels.is_file():
        raise ModelError(f"{folder} has no {LABELS_FILE} (columns: file, text and, if known, writer).")
    content = _decode(labels).replace("\u00a0", " ")
    # A label may start with a quotation mark (a ditto), so only a quoted header turns quoting on for all.
    quoted = '"file"' in content.lstrip().partition("\n")[0].lower()
    rows = csv.reader(
        io.StringIO(content, newline=""), delimiter="\t", quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_NONE
    )
    header: list[str] = []
    lines = []
    for number, row in enumerate(rows, start=1):
        cells = [(cell if quoted else _unquoted(cell.strip())).strip() for cell in row]
        if not header:
            names = [cell.lower() for cell in cells]
            header = names if {"file", "text"} <= set(names) else []
        elif any(cells):
            record = dict(zip(header, cells, strict=False))
            image = (folder / record.get("file", "").replace("\\", "/")).resolve()
            if not (image.is_file() and image.is_relative_to(folder.resolve())):
                raise ModelError(f"{labels}, line {number}: the folder has no image {record.get('file')!r}.")
            lines.append(Line(image.read_bytes(), record.get("text", ""), record.get("writer", "")))
    if not header:
        raise ModelError(f"{labels} needs a header row with `file` and `text`, separated by tabs.")
    return lines


def _unquoted(cell: str) -> str:
    """A spreadsheet quotes a cell that holds a quote or a separator. Other quotes are the label's own."""
    found = _QUOTED.fullmatch(cell)
    return found[1].replace('""', '"') if found and re.search('[",;]', found[1]) else cell


def label_cell(text: str) -> str:
    """A label as it must stand in labels.tsv to be read back the same."""
    return text if _unquoted(text) == text else '"{}"'.format(text.replace('"', '""'))


def _decode(path: Path) -> str:
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise ModelError(f"{path} is not UTF-8 or UTF-16. Save it again as UTF-8.") from None
