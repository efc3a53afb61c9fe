"""The review queue and the designer's routes, over HTTP."""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from store.review import error_interval
from tests.service import ballots
from tests.service.harness import Service
from tests.web.blanks import club_form
from tests.web.browsing import CLUB_FIELDS, add_club, read_club


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """Every field that is not flagged is a spot check here."""
    with Service(tmp_path_factory.mktemp("service"), env={"INKROW_SPOT_CHECK_SHARE": "1"}) as running:
        add_club(running, "club", ["district", "beginner"], "doubtful", district={"review": "always"})
        yield running


@pytest.fixture
def batch(service):
    return read_club(service, "club", "", "", "")


def claim(service, batch, desk, **wanted):
    answer = service.client.post(f"/api/v1/batches/{batch}/review/claims", json={"desk": desk, **wanted})
    return answer.raise_for_status().json()


def places(claims):
    return [f"{item['file'][0]} {item['name']}" for item in claims["items"]]


def save(service, item, **body):
    route = f"/api/v1/forms/{item['form_id']}/fields/{item['name']}"
    service.client.patch(route, json=body).raise_for_status()


def test_desks_keep_their_fields_until_they_save_skip_or_leave(service, batch):
    first = claim(service, batch, "a", limit=3)
    assert places(first) == ["1 district", "1 beginner", "2 district"]
    second = claim(service, batch, "b", limit=2, order="field")
    assert (places(second), second["open"], second["held_by_others"]) == (["3 district", "2 beginner"], 6, 3)

    save(service, first["items"][0])
    skipping = claim(service, batch, "a", limit=3, skip=[first["items"][1]["id"]])
    assert places(skipping) == ["2 district", "3 beginner"]
    assert places(claim(service, batch, "b", limit=2, order="field")) == places(second)
    service.client.delete(f"/api/v1/batches/{batch}/review/claims?desk=a").raise_for_status()
    assert places(claim(service, batch, "c", field="beginner")) == ["1 beginner", "3 beginner"]


def test_clerks_who_ask_at_once_get_different_fields_and_old_claims_run_out(service, batch):
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda desk: claim(service, batch, desk, limit=1), "abcdefgh"))
    taken = [place for answer in answers for place in places(answer)]
    assert len(taken) == len(set(taken)) == 6

    with closing(sqlite3.connect(next(service.data.glob("inkrow.*[b3]")), timeout=60)) as database, database:
        database.execute("UPDATE field_values SET claimed_until = '2020-01-01 00:00:00.000000'")
    assert len(claim(service, batch, "z", limit=9)["items"]) == 6


def test_only_spot_checks_count_towards_the_error_rate(service, batch):
    def state():
        return service.client.get(f"/api/v1/batches/{batch}/review").json()

    assert (state()["open"], state()["doubtful"], state()["spot_check"]["rate"]) == (6, 3, None)
    items = claim(service, batch, "a", order="field", limit=6)["items"]
    save(service, items[0], value="Kaski")
    save(service, items[3], value="1")
    save(service, items[4])
    assert state()["fields"] == [{"name": "district", "open": 2}, {"name": "beginner", "open": 1}]
    expected = {"checked": 2, "errors": 1, "rate": 0.5, "low": 0.0945, "high": 0.9055}
    assert state()["spot_check"] == pytest.approx(expected, abs=1e-4)


def test_the_codes_of_the_flags_are_given_by_the_api_and_the_export(service, batch):
    refused = service.upload([("broken.png", b"no picture")], "club")
    service.wait(refused)
    for rows in (service.client.forms, service.client.records):
        codes = {name: field["reason_codes"] for name, field in rows(batch)[0]["fields"].items()}
        assert codes == {"district": ["always_reviewed"], "beginner": []}
        assert rows(refused)[0]["reason_codes"] == ["page_failed"]


def test_the_interval_with_no_errors_is_not_zero():
    assert error_interval(0, 100) == pytest.approx((0, 0.0370), abs=1e-4)


@given(st.integers(0, 10**6), st.integers(0, 10**6))
def test_the_interval_holds_the_rate(wrong, right):
    low, high = error_interval(wrong, wrong + right)
    assert 0 <= low <= wrong / max(1, wrong + right) <= high <= 1
    assert low < high


def test_a_built_in_list_is_spelt_out_for_completion(service):
    district = service.client.get("/api/v1/templates/club/fields").json()["fields"][0]
    assert "Kaski" in district["choices"]


def trial(service, page, **field):
    fields = [{"name": "beginner", **CLUB_FIELDS["beginner"], **field}]
    definition = json.dumps({"name": "unsaved", "image": "club.pdf", "fields": fields})
    parts = {"template": ("template.json", definition), "image": ("club.pdf", club_form()), "page": page}
    return service.client.post("/api/v1/designer/trials", files=parts)


def test_a_trial_applies_the_checks_and_stores_nothing(service):
    [field] = trial(service, ("a.pdf", club_form()), required=True).json()["pages"][0]["fields"]
    assert (field["value"], field["needs_review"]) == ("0", True)
    assert service.client.get("/api/v1/templates/unsaved").status_code == 404


def test_a_trial_explains_a_wrong_page_a_broken_file_and_a_bad_box(service):
    assert trial(service, ballots.stranger()).json()["pages"][0]["status"] == "rejected"
    assert trial(service, ("a.pdf", b"")).json()["code"] == "unreadable_file"
    assert "runs off the page" in trial(service, ("a.pdf", club_form()), box=[9000, 0, 9, 9]).json()["detail"]


def test_a_draft_of_a_template_saved_by_notepad_is_that_template(service):
    definition = {"name": "mine", "image": "club.pdf", "fields": [{"name": "नाम", "box": [1, 2, 30, 40]}]}
    saved = json.dumps(definition, ensure_ascii=False).encode("utf-16")
    parts = {"template": ("template.json", saved), "image": ("club.pdf", club_form())}
    draft = service.client.post("/api/v1/designer/drafts", files=parts).json()
    assert (draft["template"], draft["pages"][0]["size"]) == (definition, [1654, 2339])
