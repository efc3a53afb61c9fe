"""The register: search, order, filters, duplicates and the trash."""

from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein
from sqlalchemy import func, select

from store import audit, batches, erasing
from store.spelling import folded, near_finder
from store.tables import Batch, FieldValue, File, Form, Page, now
from tests.service.harness import refusal
from tests.service.seeding import add_batch, add_template, doubtful

FIELDS = ["student", "roll", {"name": "marks", "type": "number"}]
PEOPLE = [
    {"student": "Sita Shrestha", "roll": "2770 5091", "marks": "9"},
    {"student": "सुशील काठमाण्डौ", "roll": "1100 2200", "marks": doubtful("100")},
    {"student": "Gita 100%_", "roll": "2770 5081", "marks": ""},
    {"student": "Hari", "roll": "", "marks": "10.5"},
]


def listed(api, name, key="student", **query):
    items = api.ok("GET", f"/templates/{name}/register", params=query)["items"]
    return [item["values"][key].split()[0] if key in item["values"] else item[key] for item in items]


def test_search_sort_and_filter_across_batches(store, api, name):
    first = add_batch(store, add_template(store, name, FIELDS), PEOPLE[:2])
    add_batch(store, name, PEOPLE[2:])
    for query, expected in (
        ({}, "Hari Gita सुशील Sita"),
        ({"q": "27705091"}, "Sita Gita"),
        ({"q": "27705091", "exact": True}, "Sita"),
        ({"q": "SRESTHA sita"}, "Sita"),
        ({"q": "सुसिल काठमाडौं", "exact": True}, "सुशील"),
        ({"q": "११००२२००"}, "सुशील"),
        ({"q": "%_"}, "Gita"),
        ({"q": "shrestha2770", "exact": True}, ""),
        ({"sort": "marks"}, "Sita Hari सुशील Gita"),
        ({"sort": "marks", "descending": True}, "सुशील Hari Sita Gita"),
        ({"sort": "@updated"}, "Sita सुशील Gita Hari"),
        ({"where": ["marks>=10", "marks<100"]}, "Hari"),
        ({"where": "roll="}, "Hari"),
        ({"where": "student~ITA", "batch": first}, "Sita"),
        ({"status": "needs_review"}, "सुशील"),
    ):
        assert listed(api, name, **query) == expected.split(), query
        exported = api.csv(f"/templates/{name}/register/export", **query)
        assert [row["student"].split()[0] for row in exported] == expected.split(), query
    assert listed(api, name, "near", q="27705091") == [False, True]
    assert listed(api, name, offset=1, limit=2) == ["Gita", "सुशील"]
    assert api.ok("GET", f"/batches/{first}/forms?q=27705091")["total"] == 1
    for query, code in (
        ("sort=age", "unknown_field"),
        ("where=age=3", "unknown_field"),
        ("where=marks", "invalid_request"),
    ):
        assert refusal(api.get(f"/templates/{name}/register?{query}")) == (422, code)


@pytest.mark.parametrize(
    "spellings",
    ["चन्द्र चंद्र", "काठमाडौँ काठमाडौं काठमाण्डौ", "विष्णु बिस्नु", "कृष्ण क्रिष्ण", "गुरुङ गुरुंग", "सम्पत संपत", "राई राइ"],
)
def test_nepali_spellings_of_one_word_fold_alike(spellings):
    assert len({folded(spelling) for spelling in spellings.split()}) == 1


@settings(derandomize=True)
@given(st.text("ab.", min_size=5, max_size=7), st.text("ab.", max_size=12))
def test_a_near_match_is_one_edit_away(word, text):
    parts = [text[start:end] for start in range(len(text)) for end in range(start, len(text) + 1)]
    assert near_finder(word)(text) == any(Levenshtein.distance(word, part) <= 1 for part in parts)


def test_duplicates_by_unique_fields_and_by_identical_files(store, api, name):
    def pairs():
        items = api.ok("GET", f"/templates/{name}/register/duplicates")["items"]
        return [(ids.index(item["id"]), ids.index(item["duplicate_of"])) for item in items]

    add_template(store, name, FIELDS)
    again = [PEOPLE[0] | {"roll": "27705091"}, PEOPLE[3], PEOPLE[3]]
    made = (
        add_batch(store, name, PEOPLE, [name + file for file in "abcd"]),
        add_batch(store, name, again, [name + file for file in "edf"]),
    )
    forms = [form for batch in made for form in api.forms(batch)]
    ids = [form["id"] for form in forms]
    assert pairs() == [(5, 3)]
    add_template(store, name, FIELDS, unique=["roll"])
    assert pairs() == [(4, 0), (5, 3)]
    assert listed(api, name, "duplicate_of", duplicates=True) == [ids[3], ids[0], None, None]

    row = api.csv(f"/templates/{name}/register/export")[2]
    assert list(row)[5:] == ["student", "roll", "marks", "id", "template", "batch", "duplicate_of", "updated"]
    assert list(row.values())[8:12] == [str(ids[4]), name, made[1], str(ids[0])]
    assert list(api.csv(f"/batches/{made[1]}/export")[0])[5:] == ["student", "roll", "marks"]

    api.ok("POST", f"/forms/{ids[4]}/keep")
    api.ok("POST", f"/forms/{ids[3]}/trash")
    assert pairs() == []
    api.answer(forms[4], "roll", value="2770 5081")
    assert pairs() == [(4, 2)]
    for form in (forms[2], forms[4]):
        api.answer(form, "roll", action="illegible")
    assert pairs() == []


def test_the_trash_hides_and_only_an_admin_restores_or_empties_it(store, api, name):
    batch, clerk = add_batch(store, add_template(store, name, FIELDS), PEOPLE), api.clerk("Asha")
    before = api.csv(f"/batches/{batch}/export")
    form = api.forms(batch)[1]
    clerk.ok("POST", f"/forms/{form['id']}/trash")
    counts = api.ok("GET", f"/batches/{batch}")["counts"]
    assert (counts["forms"], counts["pages"], counts["fields_to_review"]) == (3, 3, 0)
    assert (len(api.csv(f"/batches/{batch}/export")), api.claim(batch)["items"]) == (3, [])
    for route in (f"/forms/{form['id']}", f"/pages/{form['pages'][0]['id']}/image"):
        assert api.get(route).status_code == 404

    clerk.ok("POST", f"/batches/{batch}/trash")
    assert (api.get(f"/batches/{batch}").status_code, listed(api, name)) == (404, [])
    assert api.ok("GET", f"/forms?template={name}")["total"] == 0
    assert batch in [item["id"] for item in api.ok("GET", "/trash/batches")["items"]]
    for method, route in (
        ("GET", "/trash/forms"),
        ("DELETE", "/trash"),
        ("POST", f"/trash/batches/{batch}/restore"),
    ):
        assert clerk.request(method, route).status_code == 403
    assert refusal(api.post(f"/trash/forms/{form['id']}/restore")) == (409, "batch_in_trash")
    api.ok("POST", f"/trash/batches/{batch}/restore")
    assert len(listed(api, name)) == 3
    api.ok("POST", f"/trash/forms/{form['id']}/restore")
    assert (api.csv(f"/batches/{batch}/export"), api.claim(batch)["open"]) == (before, 1)
    assert refusal(api.delete(f"/trash/batches/{batch}")) == (404, "not_in_trash")

    clerk.ok("POST", f"/batches/{batch}/trash")
    api.ok("DELETE", "/trash")
    assert api.ok("GET", "/trash/forms")["total"] == rows_left(store, batch) == 0
    assert not (store.files.root / "batches" / batch).exists()


def rows_left(store, batch):
    with store.db.read() as session:
        tables = (FieldValue, File, Form, Page)
        counts = [session.scalar(select(func.count()).where(table.batch_id == batch)) for table in tables]
        return sum(counts) + bool(session.get(Batch, batch))


def test_an_erasure_that_was_cut_short_is_hidden_and_then_finished(store, api, name, monkeypatch):
    monkeypatch.setattr(erasing, "ROWS_A_STEP", 5)
    monkeypatch.setattr(erasing, "SWEEP_SECONDS", 100)
    batch = add_batch(store, add_template(store, name, FIELDS), PEOPLE)
    with store.db.write() as session:
        erasing.begin(session, audit.COMMAND_LINE, batches.get_batch(session, batch, lock=True))
    assert (listed(api, name), api.ok("GET", "/trash/batches")["total"]) == ([], 0)
    with store.db.write() as session:
        session.get_one(Batch, batch).erasing_at = now() - timedelta(minutes=1)
    batches.delete_expired(store)
    assert rows_left(store, batch) == 0
