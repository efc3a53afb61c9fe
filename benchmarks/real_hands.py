"""Puts real writing onto synthetic forms, and reads it back through the whole pipeline."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from app.training.capture import photograph, scan
from app.training.synthetic.filling import Entry, filled_form
from templates_forms.loading import BUNDLED, load_template
from tools.filling import fill_with_ink
from worker.pipeline import prepare_template, read_page
from worker.results import FieldResult

_PHOTOS = 0.25
REFUSED = FieldResult(text="", value="", confidence=0, needs_review=True)


def on_admission_forms(
    keys: Mapping[str, Mapping[str, str | None]],
    forms: Sequence[Mapping[str, Sequence[np.ndarray]]],
    random: Random,
) -> Iterator[dict[str, FieldResult]]:
    """A page of the bundled form for each of `forms`. A quarter are photos, and the others scans.

    The template is cut down to the fields that `keys` names, and those get these keys.
    """
    loaded = load_template(BUNDLED / "admission")
    fields = [loaded.template.field(name).model_copy(update=changed) for name, changed in keys.items()]
    template = loaded.template.model_copy(update={"fields": fields, "checks": [], "unique": []})
    prepared = prepare_template(replace(loaded, template=template, digest=repr(keys)))
    for inks in forms:
        seed = random.getrandbits(32)
        page = (photograph if random.random() < _PHOTOS else scan)(
            fill_with_ink(loaded.blanks[0], fields, inks, seed), seed
        )
        results = read_page(page, [prepared], file="", page=1).result.fields
        yield {name: results.get(name, REFUSED) for name in inks}


def on_crowded_forms(
    entries: Sequence[Entry], capture: Callable[[np.ndarray], np.ndarray], random: Random
) -> list[FieldResult]:
    """The forms that training uses: up to 270 entries to a page, on worn print and dirty paper.

    An entry that its page left out goes onto the next.
    """
    results: dict[int, FieldResult] = {}
    while waiting := [at for at in range(len(entries)) if at not in results]:
        source = itertools.cycle(waiting)
        form = filled_form(lambda _, source=source: entries[next(source)], random)  # type: ignore[misc]
        fields = read_page(
            capture(form.page), [prepare_template(form.template)], file="", page=1
        ).result.fields
        written = ((at, name) for at, name in zip(waiting, form.truth, strict=False) if form.truth[name])
        results |= {at: fields.get(name, REFUSED) for at, name in written}
    return [results[at] for at in range(len(entries))]
