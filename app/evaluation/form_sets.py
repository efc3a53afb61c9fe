"""Scores the whole pipeline on a form folder: template.json, pages/ and truth.csv."""

from dataclasses import dataclass
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from app.evaluation.reformatted import reformatted_labels
from app.evaluation.report import as_picture
from app.evaluation.scoring import Evaluation, EvaluationError, Item
from app.evaluation.truth import TRUTH, TruthRow, read_truth
from app.terminal import progress, say
from model.recognizer import Device
from templates_forms.loading import load_template
from templates_forms.schema import WRITTEN_TYPES, Field, Template
from templates_forms.values import clean_value
from templates_forms.values.writing import comparable
from worker.assembly.assemble import assemble_forms
from worker.pages import Limits, UnreadableFile, find_files, list_pages, load_scan
from worker.pipeline import PreparedTemplate, prepare_template, read_page
from worker.results import FormResult, PageResult

_MARGIN = 10

Crops = dict[tuple[str, int, str], bytes]
"""By file, page and field."""


@dataclass(frozen=True)
class ReadForm:
    truth: TruthRow
    pages: list[PageResult]
    result: FormResult


@dataclass(frozen=True)
class FormFolder:
    """A form folder, read and not yet scored."""

    name: str
    template: Template
    forms: list[ReadForm]
    """In the order of the truth."""
    model: str
    crops: Crops


def read_folder(folder: Path, device: Device, with_crops: bool) -> FormFolder:
    loaded = load_template(folder)
    template = loaded.template
    truth = read_truth(folder / TRUTH, template)
    crops: Crops = {}
    # The bundled forms call their filled pages samples.
    filled = next((path for name in ("pages", "samples") if (path := folder / name).is_dir()), None)
    if filled is None:
        raise EvaluationError(f"The filled pages belong in {folder / 'pages'}, which is missing.")
    pages = _read_pages(filled, prepare_template(loaded), device, crops if with_crops else None)
    forms = {
        source: form
        for form in assemble_forms(pages, {template.name: template})
        for source in [(form.file, form.page), *((page.file, page.page) for page in form.pages)]
    }
    by_source = {(page.file, page.page, page.template_page): page for page in pages}
    read = []
    for row in truth:
        form = forms.get((row.file, row.page))
        if form is None:
            raise EvaluationError(
                f'{folder / TRUTH} names "{row.file}", page {row.page}, which is not in pages/.'
            )
        read.append(ReadForm(row, [by_source[s.file, s.page, s.template_page] for s in form.pages], form))
    model = max((page.model or "" for page in pages), key=lambda name: (len(name), name), default="")
    return FormFolder(folder.resolve().name, template, read, model, crops)


def evaluate_forms(folder: FormFolder) -> Evaluation:
    evaluation = Evaluation(folder.name, folder.model, [], [], [])
    for form in folder.forms:
        if not form.result.fields:
            evaluation.refused.append(f"{_source(form.truth)}: {form.result.status}. {form.result.reason}")
        evaluation.items += score_form(folder.template, form.truth, form.result)
        for name in form.truth.labels:
            found = (folder.crops.get((page.file, page.page, name)) for page in form.pages)
            evaluation.crops.append(next(filter(None, found), None))
    for warning in reformatted_labels(evaluation.items):
        say(f"{Path(folder.name, TRUTH)}: {warning}", "yellow")
    return evaluation


def score_form(template: Template, row: TruthRow, form: FormResult) -> list[Item]:
    return [_score(row, template.field(name), form) for name in row.labels]


def _read_pages(
    folder: Path, template: PreparedTemplate, device: Device, crops: Crops | None
) -> list[PageResult]:
    limits = Limits()
    refs = [
        (path, ref)
        for path, _ in find_files([folder])
        for ref in list_pages(path, path.relative_to(folder).as_posix(), limits)
    ]
    pages = []
    with progress("Reading", len(refs)) as advance:
        for path, ref in refs:
            advance()
            try:
                image = load_scan(path, ref, limits)
            except UnreadableFile as error:
                pages.append(PageResult(file=ref.file, page=ref.page, status="failed", reason=str(error)))
                continue
            outcome = read_page(
                image, [template], file=ref.file, page=ref.page, device=device, keep_image=crops is not None
            )
            pages.append(outcome.result)
            for name, result in outcome.result.fields.items():
                if crops is not None and outcome.aligned is not None and result.box:
                    x, y, width, height = result.box
                    rows = slice(max(0, y - _MARGIN), y + height + _MARGIN)
                    columns = slice(max(0, x - _MARGIN), x + width + _MARGIN)
                    crops[ref.file, ref.page, name] = as_picture(outcome.aligned[rows, columns])
    return pages


def _source(row: TruthRow) -> str:
    return row.file if row.page == 1 else f"{row.file}, page {row.page}"


def _score(row: TruthRow, field: Field, form: FormResult) -> Item:
    truth, result = row.labels[field.name], form.fields.get(field.name)
    text = result.text if result else ""
    is_mark = field.type not in WRITTEN_TYPES and field.type != "barcode"
    if is_mark:
        same = comparable(clean_value(field, truth).value) == comparable(clean_value(field, text).value)
        characters, errors = 0, int(not same)
    else:
        characters, errors = len(comparable(truth)), Levenshtein.distance(comparable(truth), comparable(text))
    if result is None:
        # A refused page counts as all wrong, even in its empty fields.
        errors = max(errors, 1)
    return Item(
        source=_source(row),
        field=field.name,
        is_mark=is_mark,
        truth=truth,
        text=text,
        confidence=result.confidence if result else 0.0,
        flagged=result.needs_review if result else True,
        reason=result.reason if result else form.reason,
        characters=characters,
        errors=errors,
    )
