"""Pages become forms: none is lost, and two people's pages are never joined unnoticed."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkrow_core.flags import Flag
from templates_forms.schema import Template
from worker.assembly.assemble import assemble_forms
from worker.results import FieldResult, PageResult


def template(pages, **keys):
    fields = [{"name": f"p{page}", "box": [0, 0, 50, 50], "page": page} for page in range(1, pages + 1)]
    return {"form": Template.model_validate({"name": "form", "image": "a.pdf", "fields": fields, **keys})}


def stack(order, file="stack.pdf"):
    """ "A1 - ? A2" is person A's first page, a blank, an unreadable page, and A's second."""
    for number, word in enumerate(order.split(), 1):
        if word in "-?":
            yield PageResult(
                file=file, page=number, status="blank" if word == "-" else "failed", reason="why"
            )
        else:
            field = FieldResult(text=word[0], value=word[0].strip("_"), confidence=1, needs_review=False)
            fields = {f"p{word[1]}": field}
            yield PageResult(
                file=file,
                page=number,
                template="form",
                template_page=int(word[1]),
                status="ok",
                fields=fields,
            )


def rows(pages, templates):
    """Each form as its pages' people, with "." for a missing page and "!" if it is flagged."""
    return " ".join(
        "".join(field.text or "." for field in form.fields.values()) + "!" * (form.status == "needs_review")
        for form in assemble_forms(pages, templates)
        if form.fields
    )


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("A1 A2 B1 B2", "AA BB"),
        ("A1 - A2 - B1 - B2 -", "AA BB"),
        ("A2 A1 B2 B1", "AA BB"),
        ("A1 A2 B2 B1 C1 C2", "AA BB! CC"),
        ("A1 A2 B1", "AA B.!"),
        ("A1 B1 B2 C1 C2", "A.! BB! CC"),
        ("A1 A2 B2 C1 C2 D1 D2", "AA .B! CC! DD"),
        ("A1 A2 A2 B1 B2", "AA .A! BB!"),
        ("A1 B1 A2 B2", "A.! B.! .A! .B!"),
        ("A1 ? B2", "A.! .B!"),
        ("A2 A1 B2 C2 C1 D2 D1", "AA! .B! CC! DD"),
        ("A1 A2 B2 C1 C2 D1 E1 E2", "AA .B! C.! .C! D.! EE"),
    ],
)
def test_pages_are_joined_by_their_order(order, expected):
    assert rows(stack(order), template(2)) == expected


def test_three_pages_join_in_any_order():
    assert rows(stack("A2 A3 A1"), template(3)) == "AAA"
    assert rows(stack("A1 A3 B1 B2 B3"), template(3)) == "A.A! BBB!"


def test_a_missing_and_a_doubled_page_are_named():
    _, doubled = assemble_forms(stack("A1 A2 A2"), template(2))
    assert doubled.reason == f"Page 1 of the form is missing. {Flag.PAGE_DOUBLED.reason()}"
    assert doubled.reason_codes == ["page_missing", "page_doubled"]
    assert doubled.fields["p1"].needs_review


def test_a_file_of_several_pages_ends_a_form_but_single_pictures_join():
    pages = [
        *stack("A1 A2 B1", "a.pdf"),
        *stack("C2", "c.jpg"),
        *stack("D1", "d/1.jpg"),
        *stack("D2", "d/2.jpg"),
    ]
    assert rows(pages, template(2)) == "AA B.! .C! DD"


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("A1 B1 C1 C2 A2 B2", "AA BB CC"),
        ("A1 B2", "A.! .B!"),
        ("_1 _2", "_.! ._!"),
        ("A1 A2 A2", "A.! .A! .A!"),
    ],
)
def test_a_key_joins_pages_wherever_they_lie(order, expected):
    assert rows(stack(order), template(2, page_key=["p1", "p2"])) == expected


def test_forms_in_order_stream_out_of_an_endless_stack():
    pages = itertools.chain.from_iterable(stack("A1 A2", f"{number}.pdf") for number in itertools.count())
    assert next(assemble_forms(pages, template(2))).status == "ok"


@given(st.lists(st.sampled_from(["A1", "A2", "A3", "B1", "B2", "B3", "-", "?"]), max_size=14), st.booleans())
def test_every_page_comes_out_once_and_in_order(words, keyed):
    templates = template(3, page_key=["p1", "p2"] if keyed else [])
    found = [[page.page for page in form.pages] for form in assemble_forms(stack(" ".join(words)), templates)]
    assert sorted(itertools.chain(*found)) == list(range(1, len(words) + 1))
    assert found == sorted(found, key=min)


@given(st.integers(2, 3), st.integers(0, 11), st.booleans(), st.booleans())
def test_one_lost_or_doubled_page_never_mixes_people(pages, place, doubled, backwards):
    words = [f"{person}{page}" for person in "ABCD" for page in range(1, pages + 1)][
        :: -1 if backwards else 1
    ]
    # A backward stack that lacks an outermost page looks just like a forward one. Only a key can tell.
    place = 1 + place % (len(words) - 2) if backwards else place % len(words)
    words[place : place + 1] = [words[place]] * 2 * doubled
    for row in rows(stack(" ".join(words)), template(pages)).split():
        assert len(set(row) - set(".!")) == 1, row
