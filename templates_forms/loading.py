"""Loads a template with its files, from a folder or from uploaded bytes."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from templates_forms.blanks import decode_blank
from templates_forms.choice_files import read_choices
from templates_forms.errors import TemplateError
from templates_forms.faults import describe, refusal
from templates_forms.limits import PREFIX, TemplateLimits, template_limits
from templates_forms.rosters import with_rosters
from templates_forms.schema import FieldKeys, Template
from templates_forms.textfiles import TextFileError, decode_text

BUNDLED = Path(__file__).parent / "bundled"
DEFINITION = "template.json"
MAX_TEXT_BYTES = 5_000_000

Keys = TypeVar("Keys", bound=FieldKeys)


@dataclass(frozen=True, eq=False)
class LoadedTemplate:
    template: Template
    """With the cells of its tables among its fields."""
    blanks: list[np.ndarray]
    """One grey image for each page of the form."""
    digest: str
    """Changes with the template's meaning or its blank, but not with the spacing or encoding of the JSON."""
    definition: bytes
    files: dict[str, bytes]
    """The blanks, choice lists and rosters, by the names that `definition` gives them."""


def bundled_names() -> list[str]:
    return sorted(path.parent.name for path in BUNDLED.glob(f"*/{DEFINITION}"))


def load_template(source: Path | str) -> LoadedTemplate:
    """From a folder, a JSON file or the name of a bundled template."""
    path = Path(source)
    limits = template_limits()
    try:
        if path.is_dir():
            path /= DEFINITION
        if not path.is_file() and str(source) in bundled_names():
            path = BUNDLED / source / DEFINITION
        if not path.is_file():
            raise TemplateError(
                f'There is no template at "{source}". Give a folder with a {DEFINITION}, a JSON file, '
                f"or a bundled name ({', '.join(bundled_names())})."
            )
        with path.open("rb") as file:
            definition = file.read(MAX_TEXT_BYTES + 1)
        return _load(definition, lambda name: _read_inside(path.parent, name, limits), limits)
    except OSError as error:
        raise TemplateError(f'"{error.filename or source}" cannot be read: {error.strerror}.') from None


def parse_template(definition: bytes, files: Mapping[str, bytes]) -> LoadedTemplate:
    """From uploads. A file is found by its name in the template, or by that name without its folders."""

    def find(name: str) -> bytes:
        for candidate in (name, _relative(name).name):
            if candidate in files:
                return files[candidate]
        raise TemplateError(f'The template names the file "{name}", which was not sent with it.')

    return _load(definition, find, template_limits())


def parse_definition(definition: bytes) -> Template:
    """The JSON alone: its choice files are not read, and its boxes not held against the blank."""
    document = _parse_json(definition)
    limit = template_limits().fields
    fields = document.get("fields")
    if isinstance(fields, list) and len(fields) > limit:
        raise refusal([f"it has {len(fields):,} fields, and the limit is {limit:,} ({PREFIX}FIELDS)"])
    if (cells := _count_cells(document.get("tables"))) > (limit := template_limits().cells):
        raise refusal([f"its tables have {cells:,} cells, and the limit is {limit:,} ({PREFIX}CELLS)"])
    try:
        return Template.model_validate(document)
    except ValidationError as error:
        raise refusal(describe(error, document)) from None


def _count_cells(tables: Any) -> int:
    """Before they are validated, which takes time for each cell."""
    if not isinstance(tables, list):
        return 0
    sides = [(table.get("rows"), table.get("columns")) for table in tables if isinstance(table, dict)]
    return sum(len(a) * len(b) for a, b in sides if isinstance(a, list) and isinstance(b, list))


def _parse_json(definition: bytes) -> dict[str, Any]:
    if len(definition) > MAX_TEXT_BYTES:
        raise refusal([f"its JSON is larger than the limit of {MAX_TEXT_BYTES:,} bytes"])
    try:
        document = json.loads(decode_text(definition, DEFINITION), object_pairs_hook=_without_repeats)
    except TextFileError as error:
        raise TemplateError(str(error)) from None
    except json.JSONDecodeError as error:
        raise refusal(
            [f"it is not JSON at line {error.lineno}, column {error.colno} ({error.msg})"]
        ) from None
    except (RecursionError, ValueError):
        raise refusal(["its JSON nests too deeply or holds too long a number"]) from None
    if not isinstance(document, dict):
        raise refusal(['it must be a JSON object with "name", "image" and "fields"'])
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            place = f" in {json.dumps(found['name'])[:80]}" if "name" in found else ""
            raise refusal([f"the key {json.dumps(key[:80])} stands twice{place}"])
        found[key] = value
    return found


def _relative(name: str) -> PurePosixPath:
    path = PureWindowsPath(name)  # It knows both kinds of slash, and drives.
    if path.anchor or ".." in path.parts or not path.parts:
        raise refusal([f'the file "{name}" must lie inside the template\'s folder'])
    return PurePosixPath(*path.parts)


def _read_inside(folder: Path, name: str, limits: TemplateLimits) -> bytes:
    path = folder / _relative(name)
    if not path.is_file():
        raise TemplateError(f'The template names the file "{name}", which is not in "{folder}".')
    if not path.resolve().is_relative_to(folder.resolve()):
        raise refusal([f'the file "{name}" is a link that leaves the template\'s folder'])
    _check_bytes(path.stat().st_size, name, limits)
    return path.read_bytes()


def _check_bytes(size: int, name: str, limits: TemplateLimits) -> None:
    if size > limits.file_bytes:
        raise refusal([f'"{name}" is larger than {limits.file_bytes:,} bytes ({PREFIX}FILE_BYTES)'])


def _check_pages(count: int, limits: TemplateLimits) -> None:
    if count > limits.pages:
        raise refusal([f"it has more than {limits.pages} pages ({PREFIX}PAGES)"])


def _load(definition: bytes, read: Callable[[str], bytes], limits: TemplateLimits) -> LoadedTemplate:
    template = parse_definition(definition)
    _check_pages(len(template.images), limits)
    files = {}
    for name in dict.fromkeys([*template.images, *template.choice_files]):
        _relative(name)
        files[name] = read(name)
        _check_bytes(len(files[name]), name, limits)

    blanks: list[np.ndarray] = []
    for name in template.images:
        blanks += decode_blank(files[name], name, limits)
        _check_pages(len(blanks), limits)
    tables = [
        table.model_copy(update={"columns": [_with_choices(column, files) for column in table.columns]})
        for table in template.tables
    ]
    fields = [_with_choices(field, files) for field in template.fields]
    template = template.model_copy(update={"fields": fields, "tables": tables})
    expanded = template.expanded()
    if faults := _boxes_off_the_page(expanded, blanks):
        raise refusal(faults)

    digest = hashlib.sha256(template.model_dump_json(exclude_defaults=True).encode())
    for name in [*template.images, *(check.file for check in template.checks if check.file)]:
        digest.update(hashlib.sha256(files[name]).digest())
    try:
        expanded = with_rosters(expanded, files)
    except TextFileError as error:
        raise refusal([f"its roster: {str(error).removesuffix('.')}"]) from None
    return LoadedTemplate(expanded, blanks, digest.hexdigest(), definition, files)


def _with_choices(field: Keys, files: Mapping[str, bytes]) -> Keys:
    if not field.choices_file:
        return field
    content = files[field.choices_file]
    if len(content) > MAX_TEXT_BYTES:
        raise refusal([f'field "{field.name}": its choices file is larger than {MAX_TEXT_BYTES:,} bytes'])
    try:
        choices = read_choices(field, content)
    except TextFileError as error:
        raise refusal([f'field "{field.name}": {str(error).removesuffix(".")}']) from None
    return field.model_copy(update={"choices": choices, "choices_file": None, "choices_column": None})


def _boxes_off_the_page(template: Template, blanks: list[np.ndarray]) -> list[str]:
    places = [(f"anchor {number}", a.page, a.box) for number, a in enumerate(template.anchors, 1)]
    for field in template.fields:
        places.append((f'field "{field.name}"', field.page, field.box))
        places += [(f'field "{field.name}", option "{o.value}"', field.page, o.box) for o in field.options]
    faults = []
    for place, page, (x, y, width, height) in places:
        if page > len(blanks):
            faults.append(f'{place}: "page" is {page}, but the blank has {len(blanks)}')
            continue
        page_height, page_width = blanks[page - 1].shape
        if x + width > page_width or y + height > page_height:
            faults.append(
                f"{place}: the box {[x, y, width, height]} runs off the page, which is {page_width} × "
                f"{page_height} pixels (a box is [x, y, width, height], and a PDF counts at 200 dpi)"
            )
    return faults
