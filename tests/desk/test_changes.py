"""A client of the change feed ends with the forms that the API holds, whatever was done to them."""

import threading

import pytest

from store import changes, forms
from store.tables import Form, now
from tests.desk.dictating import Dictation
from tests.service.clients import Follower
from tests.service.harness import refusal
from tests.service.seeding import add_batch, add_template, doubtful, read

ROWS = [{"student": "Sita", "roll": doubtful("17")}, {"student": "Hari", "roll": "18"}]


@pytest.fixture(scope="module")
def follower(store):
    return Follower("/changes")


@pytest.fixture
def batch(store, api, name, follower):
    follower.catch_up(api)
    return add_batch(store, add_template(store, name, ["student", "roll"], unique=["roll"]), ROWS)


def test_every_kind_of_change_reaches_the_copy(store, api, batch, follower):
    def news():
        items = follower.catch_up(api, limit=1)
        held = api.get(f"/batches/{batch}/forms").json().get("items", [])
        copies = [form for form in follower.forms.values() if form["batch_id"] == batch]
        assert len(copies) == len(held)
        assert [{key: follower.forms[form["id"]][key] for key in form} for form in held] == held
        return sorted((item["id"], item["deleted"]) for item in items)

    sita, hari = api.forms(batch)
    one, two = sita["id"], hari["id"]
    assert (news(), news()) == ([(one, False), (two, False)], [])
    for body in ({"value": "19"}, {"action": "undo"}, {"action": "illegible"}, {"value": "18"}):
        api.answer(sita, "roll", **body)
        assert (one, False) in news(), body

    assert len({*follower.forms[one]["duplicate_keys"]} & {*follower.forms[two]["duplicate_keys"]}) == 1
    for route, expected in (
        (f"/forms/{two}/keep", [(two, False)]),
        (f"/forms/{one}/trash", [(one, True)]),
        (f"/trash/forms/{one}/restore", [(one, False)]),
        (f"/batches/{batch}/trash", [(one, True), (two, True)]),
        (f"/trash/batches/{batch}/restore", [(one, False), (two, False)]),
    ):
        api.ok("POST", route)
        assert news() == expected, route
    assert follower.forms[two]["kept"]

    api.ok("POST", f"/batches/{batch}/reread")
    read(store, batch, [ROWS[0], {"student": "Hari Lal", "roll": "18"}])
    assert news() == [(one, False), (two, False)]
    api.ok("DELETE", f"/forms/{one}")
    assert news() == [(one, True)]
    api.ok("DELETE", f"/batches/{batch}")
    assert news() == [(two, True)]


def test_a_form_that_is_weighed_again_reaches_the_copy(store, api, name, follower, monkeypatch):
    worker, scrawl = Dictation(store, monkeypatch), ("Zorv", {"u": 0.55, "a": 0.45}, "xqel")
    batch = worker.read(add_template(store, name, ["village"], threshold=0.8), [{"village": scrawl}] * 7)
    *confirmed, last = api.forms(batch)
    for form in confirmed:
        api.answer(form, "village", value="Zorvaxqel")
    follower.catch_up(api)
    worker.work()
    news = [(item["id"], item["fields"]["village"]["value"]) for item in follower.catch_up(api)]
    assert news == [(last["id"], "Zorvaxqel")]


def test_a_writer_that_began_first_and_commits_last_is_not_skipped(store, api, batch, follower):
    if store.db.is_sqlite:
        pytest.skip("SQLite has one writer at a time.")
    slow, quick = (item["id"] for item in follower.catch_up(api))

    def change(session, form_id):
        session.get_one(Form, form_id).updated_at = now()
        session.flush()

    def change_quickly():
        with store.db.write() as session:
            change(session, quick)

    with store.db.write() as session:
        change(session, slow)
        other = threading.Thread(target=change_quickly)
        other.start()
        other.join()
        assert [item["id"] for item in follower.catch_up(api)] == [quick]
    assert [item["id"] for item in follower.catch_up(api)] == [slow]


def test_a_change_that_is_rolled_back_is_not_given(store, api, batch, follower):
    first, _ = follower.catch_up(api)
    with pytest.raises(KeyError), store.db.write() as session:
        forms.get_form(session, first["id"]).updated_at = now()
        session.flush()
        raise KeyError
    assert follower.catch_up(api) == []


def test_a_cursor_from_before_a_restore_is_refused(store, api, batch, follower):
    follower.catch_up(api)
    assert refusal(api.get("/changes?after=17")) == (422, "invalid_cursor")
    with store.db.write() as session:
        changes.start_new_series(session)
    assert refusal(api.get(f"/changes?after={follower.cursor}")) == (409, "cursor_expired")
    follower.cursor = ""


def test_an_export_takes_a_status_and_unknown_parameters_are_told(api, batch):
    export = f"/batches/{batch}/export"
    assert [row["student"] for row in api.csv(export, status="ok")] == ["Hari"]
    assert len(api.csv(export, status=["ok", "needs_review"])) == 2
    assert refusal(api.get(f"{export}?status=fine")) == (422, "invalid_request")

    old = api.get(f"{export}?staus=ok&format=csv&नाम=1")
    assert old.status_code == 200
    assert old.headers["Inkrow-Ignored-Parameters"] == "staus, %E0%A4%A8%E0%A4%BE%E0%A4%AE"
    assert "Inkrow-Ignored-Parameters" not in api.get(f"{export}?format=csv").headers
    new = api.get("/changes?since=1")
    assert refusal(new) == (422, "unknown_parameter")
    assert "It takes after, limit." in new.json()["detail"]
