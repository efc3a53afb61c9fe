"""What the review teaches the service: field memory, weighing again, rosters and the error rate."""

import dataclasses
import json
import random

import pytest

from store.settings import Settings
from store.tables import Form
from tests.desk.dictating import Dictation
from tests.service import ballots
from tests.service.seeding import add_batch, add_template, box, doubtful
from worker.results import FieldResult

# The picture slightly favours the wrong letter.
SCRAWL = ("Zorv", {"u": 0.55, "a": 0.45}, "xqel")
ROSTER = b"Class 5\n\nRoll,Student,House\n17,Zorvaxqel,Red\n42,Sita Rai,Blue\n"


@pytest.fixture
def worker(store, monkeypatch):
    return Dictation(store, monkeypatch)


def column(api, batch, name, key="value"):
    return [form["fields"][name][key] for form in api.forms(batch)]


def confirm_all(api, batch, name, value):
    for form in api.forms(batch):
        api.answer(form, name, value=value)


def test_memory_holds_only_what_people_confirmed_and_forgets_what_is_deleted(store, api, name, worker):
    def next_reading(field="village"):
        return column(api, worker.read(name, [{field: SCRAWL}]), field)[0]

    add_template(store, name, ["village"])
    worker.read(name, [{"village": "Zorvaxqel"}] * 3)
    assert next_reading() == "Zorvuxqel"

    taught = worker.read(name, [{"village": doubtful("?")}] * 3)
    confirm_all(api, taught, "village", "Zorvaxqel")
    assert next_reading() == "Zorvaxqel"
    api.ok("POST", f"/batches/{taught}/trash")
    assert next_reading() == "Zorvuxqel"
    api.ok("POST", f"/trash/batches/{taught}/restore")

    add_template(store, name, [{"name": "village", "type": "email"}])
    assert api.ok("GET", f"/templates/{name}/fields/village/confirmed") == {"values": []}
    add_template(store, name, ["hamlet"])
    assert next_reading("hamlet") == "Zorvaxqel", "It is the first field under a new name."
    for form in api.forms(taught):
        api.ok("DELETE", f"/forms/{form['id']}")
    assert next_reading("hamlet") == "Zorvuxqel"


def test_the_queue_shrinks_while_the_clerk_works(store, api, name, worker):
    add_template(store, name, ["village"], threshold=0.8)
    clear = ("Zorv", {"u": 0.999999, "a": 0.000001}, "xqel")
    batch = worker.read(name, [{"village": SCRAWL}] * 9 + [{"village": clear}])
    before = api.forms(batch)
    assert api.ok("GET", f"/batches/{batch}/review")["open"] >= 9
    api.claim(batch, limit=7)
    for form in before[:6]:
        api.answer(form, "village", value="Zorvaxqel")
    worker.work()

    held, *others, last = api.forms(batch)[6:]
    assert held == before[6], "A clerk has it on screen."
    for form in others:
        assert (form["status"], form["fields"]["village"]["value"]) == ("ok", "Zorvaxqel")
        assert form["updated_at"] > held["updated_at"]
    assert last["fields"]["village"]["value"] == "Zorvuxqel"
    assert api.ok("GET", f"/batches/{batch}/review")["open"] == 1 + last["fields"]["village"]["needs_review"]


def test_one_wrong_confirmation_passes_nothing_and_can_be_undone(store, api, name, worker):
    add_template(store, name, ["village"])
    batch = worker.read(name, [{"village": SCRAWL}] * 3)
    api.answer(first := api.forms(batch)[0], "village", value="Kathmandu")
    worker.work()
    api.answer(first, "village", action="undo")
    assert column(api, batch, "village") == ["Zorvuxqel"] * 3
    assert all(column(api, batch, "village", "needs_review"))


def add_class(api, name):
    fields = [{"name": "roll", "type": "digits", "box": box(0)}, {"name": "student", "box": box(1)}]
    check = {"type": "roster", "file": "class.csv", "fields": ["roll", "student"], "fill": ["house"]}
    definition = {"name": name, "image": "blank.png", "fields": fields, "checks": [check]}
    files = {
        "template": ("template.json", json.dumps(definition)),
        "image": ("blank.png", ballots.encoded(ballots.page(0))),
        "files": ("class.csv", ROSTER),
    }
    api.ok("POST", "/templates", files=files)


def test_a_roster_settles_a_scrawl_and_what_it_fills_follows_corrections(api, name, worker):
    add_class(api, name)
    batch = worker.read(name, [{"roll": ("17",), "student": SCRAWL}, {"roll": ("88",), "student": SCRAWL}])
    listed, misread = api.forms(batch)
    assert (listed["status"], listed["fields"]["student"]["value"]) == ("ok", "Zorvaxqel")
    assert column(api, batch, "house") == ["Red", ""]
    assert misread["fields"]["student"]["needs_review"]

    api.answer(misread, "roll", value="17")
    worker.work()
    assert [(form["status"], form["fields"]["house"]["value"]) for form in api.forms(batch)] == [
        ("ok", "Red")
    ] * 2

    api.answer(listed, "roll", value="42")
    assert column(api, batch, "house")[0] == ""
    worker.work()
    student = api.forms(batch)[0]["fields"]["student"]
    assert (student["value"], student["needs_review"]) == ("Zorvaxqel", True)
    api.answer(listed, "student", value="Sita Rai")
    assert [row["house"] for row in api.csv(f"/templates/{name}/register/export")] == ["Red", "Blue"]


def test_an_admin_replaces_a_roster_and_a_bad_one_is_refused(api, name, worker):
    add_class(api, name)
    route = f"/templates/{name}/rosters"
    for content, said in ((b"", "is empty"), (b"Name\nHari\n", "no column"), (b"PK\x03\x04torn", "damaged")):
        refused = api.put(route, files={"roster": ("new.xlsx", content)})
        assert (refused.status_code, said in refused.json()["detail"]) == (422, True)
    longer = {"roster": ("new.csv", ROSTER + b"88,Hari Lal,Green\n")}
    assert api.clerk("Clerk").put(route, files=longer).status_code == 403
    shown = {"file": "class.csv", "rows": 3, "columns": ["roll", "student", "house"]}
    assert api.ok("PUT", route, files=longer) == api.ok("GET", route) == {"version": 2, "items": [shown]}
    assert column(api, worker.read(name, [{"roll": ("88",), "student": ("Hari Lal",)}]), "house") == ["Green"]


def sure(confidence):
    return FieldResult(text="7", value="7", confidence=confidence, needs_review=False)


def test_errors_in_the_spot_checks_raise_the_threshold_and_call_passed_fields_back(
    store, api, name, monkeypatch
):
    unset = Settings(**store.settings.model_dump(exclude={"spot_check_share"}))
    worker = Dictation(dataclasses.replace(store, settings=unset), monkeypatch)
    names = [f"q{number}" for number in range(10)]
    add_template(store, name, [{"name": each, "type": "number"} for each in names], target_error=0.05)
    random.seed(1)
    batch = worker.read(name, [dict.fromkeys(names, sure(0.97))] * 6)
    drawn = api.claim(batch)["items"]
    assert 10 < len(drawn) < 30, "While it knows nothing, it checks about three in ten."

    mended = next((form, "q0") for form in api.forms(batch) if not form["fields"]["q0"]["spot_check"])
    api.answer(*mended, value="1")
    for item in drawn[:8]:
        api.answer({"id": item["form_id"]}, item["name"], value="1" if item in drawn[:4] else "7")
    api.answer({"id": drawn[7]["form_id"]}, drawn[7]["name"], action="undo")
    quality = api.ok("GET", f"/templates/{name}/quality")
    assert (quality["error"]["checked"], quality["error"]["errors"]) == (7, 4)
    assert (quality["set_by"], quality["nothing_passes"], quality["passed_share"]) == ("checks", True, 1)

    worker.work()
    fields = [
        field for form in api.forms(batch) for field in form["fields"].values() if not field["reviewed_at"]
    ]
    assert {(field["value"], *field["reason_codes"]) for field in fields} == {("7", "low_confidence")}
    assert column(api, worker.read(name, [{"q0": sure(0.97)}]), "q0", "needs_review") == [True]

    add_template(store, name, [{"name": each, "type": "number"} for each in names], threshold=0.9)
    assert column(api, worker.read(name, [{"q0": sure(0.97)}]), "q0", "needs_review") == [False]
    assert api.ok("GET", f"/templates/{name}/quality")["set_by"] == "template"


def test_the_costliest_fields_come_with_what_would_help(store, api, name, worker):
    add_template(store, name, ["ward", {"name": "note", "review": "always"}, "easy"])
    batch = worker.read(name, [{"ward": doubtful("Northern"), "note": "x", "easy": "y"}] * 12)
    confirm_all(api, batch, "ward", "North")
    quality = api.ok("GET", f"/templates/{name}/quality")
    costly = [(field["name"], field["corrected"], field["advice"]) for field in quality["costly_fields"]]
    assert costly == [("ward", 12, "add_list"), ("note", 0, "review_less")]
    assert quality["passed_share"] == pytest.approx(1 / 3)


def add_two_sides(api, name, tmp_path):
    folder = ballots.write_template(tmp_path, name, sides=2)
    files = [("template", (folder / "template.json").read_bytes())]
    api.ok(
        "POST",
        "/templates",
        files=files + [("image", (path.name, path.read_bytes())) for path in folder.glob("*.png")],
    )


def test_forms_of_two_pages_come_as_they_settle_and_are_not_made_again(api, name, worker, tmp_path):
    add_two_sides(api, name, tmp_path)
    front, back = {"age": "9"}, {"back0": "1"}
    batch = worker.upload(name, [front, back, front, back, back, front, front, back])
    worker.work(until=lambda: len(api.forms(batch)) == 2)
    assert api.ok("GET", f"/batches/{batch}")["counts"]["pages_done"] < 8
    early = api.forms(batch)
    assert [len(form["pages"]) for form in early] == [2, 2]
    worker.work()
    forms = api.forms(batch)
    assert forms[:2] == early
    assert [form["reason_codes"] for form in forms[2:]] == [["pages_out_of_order"], []]


@pytest.mark.parametrize("store", ["sqlite"], indirect=True)
def test_a_form_that_is_given_early_is_one_that_the_whole_batch_has(api, name, worker, tmp_path):
    add_two_sides(api, name, tmp_path)
    chance, given_early = random.Random(3), 0
    for _ in range(6):
        sides = [side for _ in range(4) for side in chance.choice(["12", "12", "12", "21", "1", "2"])]
        batch = worker.upload(name, [{"age": "9"} if side == "1" else {"back0": "1"} for side in sides])
        early = {}
        worker.work(until=lambda: early.update({form["id"]: form for form in unfinished(api, batch)}))  # noqa: B023
        forms = api.forms(batch)
        assert all(form in forms for form in early.values())
        assert sum(len(form["pages"]) for form in forms) == len(sides)
        given_early += len(early)
    assert given_early > 3


def unfinished(api, batch):
    return api.forms(batch) if api.ok("GET", f"/batches/{batch}")["status"] == "processing" else []


def test_pages_whose_print_differs_are_reported_until_the_template_is_renewed(store, api, name):
    def reported():
        return [
            (each["forms"], each["form_id"])
            for each in api.ok("GET", "/new-versions")["items"]
            if each["template"] == name
        ]

    _, revised = api.forms(add_batch(store, add_template(store, name, ["a"]), [{}, {}], reason="It differs."))
    assert reported() == []
    with store.db.write() as session:
        session.get_one(Form, revised["id"]).reason_codes = ["new_version"]
    api.answer(revised, "a")
    assert reported() == [(1, revised["id"])]
    add_template(store, name, ["a", "b"])
    assert reported() == []
