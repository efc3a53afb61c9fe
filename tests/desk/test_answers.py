"""What a clerk can say about a field, and how the queue follows."""

import json
import random
from collections import Counter

import pytest
from sqlalchemy import select

from store import backlog, models
from store.tables import FieldValue
from tests.service.harness import refusal
from tests.service.seeding import add_batch, add_template, doubtful, read
from worker.results import FieldResult

FIELDS = ["student", {"name": "marks", "type": "number", "max": 100}]
ROWS = [{"student": doubtful("Rama"), "marks": doubtful(marks)} for marks in ("10", "9", "10")]


@pytest.fixture
def batch(store, name):
    return add_batch(store, add_template(store, name, FIELDS), ROWS)


def places(claims):
    return [f"{item['file'][0]} {item['name']}" for item in claims["items"]]


def send(api, form, *answers):
    queued = [
        {"form_id": form["id"], "name": "marks", "desk": "a", "revision": 1} | answer for answer in answers
    ]
    return [
        outcome["code"] for outcome in api.ok("POST", "/review/answers", json={"answers": queued})["items"]
    ]


def test_answers_sent_again_change_nothing_and_a_refusal_stops_no_other(api, batch):
    form = api.forms(batch)[0]
    answers = [{"number": 1, "value": "40"}, {"number": 2, "value": "41"}]
    for sent in (answers, answers, answers[:1]):
        assert send(api, form, *sent) == [None] * len(sent)
    marks = api.forms(batch)[0]["fields"]["marks"]
    assert (marks["value"], marks["revision"]) == ("41", 3)

    codes = send(
        api,
        form,
        {"number": 3, "value": "900"},
        {"number": 1, "value": "5", "desk": "b"},
        {"number": 4, "name": "nothing"},
        {"number": 5, "form_id": 2**40},
        {"number": 6, "name": "student", "value": "Ram"},
    )
    assert codes == ["invalid_value", "edit_conflict", "field_not_found", "form_not_found", None]
    assert [field["value"] for field in api.forms(batch)[0]["fields"].values()] == ["Ram", "41"]


def test_the_grid_gets_a_column_sorted_by_reading(api, batch):
    assert places(api.claim(batch, order="reading", field="marks")) == ["2 marks", "1 marks", "3 marks"]


def test_undo_brings_back_the_reading_the_flag_and_the_doubt_about_the_form(store, api, name):
    add_template(store, name, FIELDS)
    batch = add_batch(store, name, [{"student": "Rama", "marks": doubtful("10")}], reason="Is it the form?")
    [form] = api.forms(batch)
    assert api.answer(form, "marks", value="70")["form_status"] == "ok"
    assert api.ok("GET", f"/batches/{batch}")["review_complete"]
    undone = api.answer(form, "marks", action="undo")
    assert (undone["value"], undone["needs_review"], undone["reviewed_by"]) == ("10", True, None)
    assert (api.forms(batch)[0]["reason"], places(api.claim(batch))) == ("Is it the form?", ["1 marks"])
    assert not api.ok("GET", f"/batches/{batch}")["review_complete"]

    api.answer(form, "student", value="Ram")
    api.answer(form, "student", action="flag")
    api.ok("POST", f"/batches/{batch}/reread")
    read(store, batch, [{"student": "Rama", "marks": "10"}])
    [item] = api.claim(batch)["items"]
    assert (item["name"], item["field"]["value"], item["field"]["needs_review"]) == ("student", "Ram", True)


def test_illegible_and_asked_are_not_empty_and_teach_nothing(store, api, name, batch):
    first, second, third = api.forms(batch)
    asker = api.clerk("Asha")
    asker.answer(first, "student", action="illegible")
    asker.answer(second, "student", action="ask", note="Ram or Rama?")
    asker.answer(third, "student", value="")
    rows = api.csv(f"/batches/{batch}/export")
    assert [(row["student"], row["review"]) for row in rows] == [
        ("?", "marks"),
        ("Rama", "student;marks"),
        ("", "marks"),
    ]
    records = map(json.loads, api.get(f"/batches/{batch}/export?format=jsonl").text.splitlines())
    assert [record["fields"]["student"].get("answer") for record in records] == ["illegible", "ask", None]
    assert api.ok("GET", f"/templates/{name}/fields/student/confirmed") == {"values": []}
    with store.db.read() as session:
        taught = session.scalars(models.reviewed_fields().where(FieldValue.batch_id == batch))
        assert [field.form_id for field in taught] == [third["id"]]

    own = asker.claim(batch, field="student")
    assert (own["items"], own["open"], own["left_to_others"]) == ([], 0, 1)
    [question] = api.claim(batch, asked=True)["items"]
    assert question["field"]["note"] == "Ram or Rama?"
    assert api.answer(second, "student", value="Ram")["answer"] is None
    mixed = api.patch(f"/forms/{first['id']}/fields/marks", json={"action": "illegible", "value": "3"})
    assert refusal(mixed) == (422, "invalid_request")


def test_two_people_key_blind_and_a_difference_gets_a_third_look(store, api, name):
    add_template(store, name, [{"name": "marks", "type": "number", "review": "twice"}])
    batch = add_batch(store, name, [{"marks": doubtful("71", "77")}] * 2)
    agreed, disputed = api.forms(batch)
    first, second = api.clerk("Asha"), api.clerk("Bimal")
    for form in (agreed, disputed, agreed):
        assert first.answer(form, "marks", value="17")["needs_review"]
    assert first.claim(batch)["left_to_others"] == 2

    for item in (items := second.claim(batch)["items"]):
        shown = item["field"]
        assert (item["blind"], item["keyings"], shown["value"], shown["text"], shown["alternatives"]) == (
            True,
            [],
            "",
            "",
            [],
        )
    assert len(items) == 2
    assert second.answer(agreed, "marks", value="17")["form_status"] == "ok"
    assert second.answer(disputed, "marks", value="11")["needs_review"]
    assert second.claim(batch)["items"] == []
    [third_look] = api.claim(batch)["items"]
    assert [keying["value"] for keying in third_look["keyings"]] == ["17", "11"]
    api.answer(disputed, "marks", value="11")
    assert [(row["marks"], row["status"]) for row in api.csv(f"/batches/{batch}/export")] == [
        ("17", "ok"),
        ("11", "ok"),
    ]


def test_cells_are_reviewed_by_column_and_exported_by_row(store, api, name):
    columns = [{"name": "score", "type": "number", "x": 400, "width": 100}]
    add_template(
        store,
        name,
        ["student"],
        tables=[{"name": "marks", "rows": [[100, 50], [150, 50], [200, 50]], "columns": columns}],
    )
    batch = add_batch(
        store, name, [{"student": "Ram", "marks[1].score": doubtful("8"), "marks[3].score": doubtful("5")}]
    )
    assert api.ok("GET", f"/batches/{batch}/review")["fields"] == [{"name": "marks[].score", "open": 2}]
    assert places(api.claim(batch, order="reading", field="marks[].score")) == [
        "1 marks[3].score",
        "1 marks[1].score",
    ]
    [form] = api.forms(batch)
    assert (list(form["fields"]), [row["row"] for row in form["tables"]["marks"]]) == (["student"], [1, 3])
    assert len(api.ok("GET", f"/forms/{form['id']}?all_rows=true")["tables"]["marks"]) == 3
    api.answer(form, "marks[3].score", value="6")
    for route in (f"/batches/{batch}/export", f"/templates/{name}/register/export"):
        assert [(row["student"], row["row"], row["score"]) for row in api.csv(route, table="marks")] == [
            ("Ram", "1", "8"),
            ("Ram", "3", "6"),
        ]
        assert refusal(api.get(route, params={"table": "other"})) == (404, "table_not_found")


def test_correcting_a_cell_flags_the_dittos_below_it(store, api, name):
    rows = [[100 + 50 * row, 50] for row in range(4)]
    add_template(
        store,
        name,
        [],
        tables=[{"name": "t", "rows": rows, "columns": [{"name": "c", "x": 9, "width": 99, "ditto": True}]}],
    )
    ditto = FieldResult(text='"', value="Kaski", confidence=1, needs_review=False)
    batch = add_batch(store, name, [{"t[1].c": "Kaski", "t[2].c": ditto, "t[3].c": "Kaski", "t[4].c": ditto}])
    api.answer(api.forms(batch)[0], "t[1].c", value="Kavre")
    [item] = api.claim(batch)["items"]
    assert (item["name"], item["field"]["alternatives"]) == ("t[2].c", ["Kavre"])


def test_an_export_can_keep_to_a_status(api, batch):
    for name in ("student", "marks"):
        api.answer(api.forms(batch)[1], name)
    assert [row["file"] for row in api.csv(f"/batches/{batch}/export", status="ok")] == ["2.png"]
    assert refusal(api.get(f"/batches/{batch}/export?status=fine")) == (422, "invalid_request")


def test_the_queues_counts_stay_true_whatever_happens(store, api, batch):
    chance, forms = random.Random(17), api.forms(batch)
    for _ in range(40):
        form, step = (
            chance.choice(forms),
            chance.choice(["save", "save", "illegible", "ask", "flag", "undo", "trash", "read"]),
        )
        if step == "trash":
            if not api.post(f"/forms/{form['id']}/trash").is_success:
                api.ok("POST", f"/trash/forms/{form['id']}/restore")
        elif step == "read":
            read(
                store,
                batch,
                [{"student": chance.choice(["Rama", doubtful("Ram")]), "marks": doubtful("1")}] * 3,
            )
        else:
            api.patch(
                f"/forms/{form['id']}/fields/{chance.choice(['student', 'marks'])}", json={"action": step}
            )
        shown = [field for each in api.forms(batch) for field in each["fields"].values()]
        with store.db.read() as session:
            queued = (
                select(FieldValue.column_name, FieldValue.lane)
                .filter_by(batch_id=batch)
                .where(FieldValue.lane.is_not(None))
            )
            counted = {(part.column_name, part.lane): part.open for part in backlog.of_batch(session, batch)}
            assert counted == Counter(map(tuple, session.execute(queued)))
        assert sum(counted.values()) == sum(field["needs_review"] for field in shown)
