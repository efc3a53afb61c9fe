"""Uploading, exporting, correcting and deleting, on the embedded set-up."""

import csv
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pytest
from PIL import Image

from tests.service import ballots
from tests.service.ballots import number_of, scan, stack
from tests.service.harness import eventually, inkrow, refusal

API = "/api/v1"


def read(client, files, template="ballot"):
    batch_id = client.upload(files, template)
    client.wait(batch_id)
    return batch_id, client.forms(batch_id)


def correct(client, form, name, **body):
    return client.patch(f"{API}/forms/{form['id']}/fields/{name}", json=body)


def picture(response):
    return np.asarray(Image.open(io.BytesIO(response.raise_for_status().content)))


def zipped(*files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files:
            archive.writestr(name, data)
    return content.getvalue()


def assert_same_rows_as_read(client, batch_id, template, files, folder):
    for name, content in files:
        (folder / name).write_bytes(content)
    names = [name for name, _ in files]
    direct = inkrow("read", template, *names, "--format", "jsonl", "--jobs", 1, cwd=folder)
    served = client.records(batch_id)
    assert len({record.pop("id") for record in served}) == len(served)
    expected = [json.loads(line) for line in direct.stdout.splitlines()]
    for one, other in zip(served, expected, strict=False):  # Field by field first, for a short message.
        for name, field in one["fields"].items():
            assert field == other["fields"][name], (one["file"], name)
    assert served == expected, direct.stderr


def test_a_mixed_upload_gives_the_rows_of_inkrow_read(client, ballot, tmp_path):
    files = [
        scan(9, "नाम.png"),
        stack([1, 2]),
        ("empty.jpg", b""),
        ballots.stranger(),
        ("white.png", ballots.encoded(Image.new("L", ballots.SIZE, 255))),
        ("box.zip", zipped(scan(3, "a/3.png"), ("a/notes.txt", b"hello"))),
    ]
    batch_id, forms = read(client, files)
    statuses = ["needs_review"] * 3 + ["failed", "rejected", "blank", "needs_review", "failed"]
    assert [form["status"] for form in forms] == statuses
    assert client.batch(batch_id)["counts"] == {
        "files": 6, "duplicates": 0, "pages": 8, "pages_done": 8, "forms": 8,
        "ok": 0, "needs_review": 4, "rejected": 1, "blank": 1, "failed": 2, "fields_to_review": 4,
    }  # fmt: skip
    assert_same_rows_as_read(client, batch_id, ballot, files, tmp_path)
    for form in forms:
        assert picture(client.get(f"{API}/pages/{form['pages'][0]['id']}/image?width=100")).shape[1] == 100


def test_photos_among_other_files_keep_their_order_and_their_faults(client, ballot, tmp_path):
    whole = ballots.encoded(ballots.page(5, 1), "JPEG", quality=90)
    files = [
        stack([1, 2]),
        ("photo.pdf", whole),
        ("start.jpg", whole[:20]),
        scan(3, "scan.jpg"),
        ("half.jpg", whole[: len(whole) // 2]),
    ]
    batch_id, forms = read(client, files)
    assert [number_of(form) if form["fields"] else form["status"] for form in forms] == [
        1, 2, 5, "failed", 3, "failed",
    ]  # fmt: skip
    assert_same_rows_as_read(client, batch_id, ballot, files, tmp_path)


def test_real_scans_give_the_rows_of_inkrow_read(client, shared_data, tmp_path):
    folder = shared_data / "forms" / "ku_bird_specimen"
    files = [(path.name, path.read_bytes()) for path in sorted((folder / "pages").iterdir())[:2]]
    batch_id, forms = read(client, files, client.add_template(folder)["name"])
    assert [bool(form["fields"]) for form in forms] == [True] * 2
    assert_same_rows_as_read(client, batch_id, folder, files, tmp_path)


def test_forms_of_two_pages_are_joined_and_keep_their_corrections(client, tmp_path):
    folder = ballots.write_template(tmp_path / "pair", "pair", sides=2)
    client.add_template(folder)
    files = [scan(1, "a.png"), scan(2, "b.png", side=2), scan(3, "c.png"), ballots.stranger("d.png")]
    batch_id, (whole, half, rejected) = read(client, files, "pair")
    assert (number_of(whole), number_of(whole, side=2)) == (1, 2)
    assert "missing" in half["reason"]
    assert_same_rows_as_read(client, batch_id, folder, files, tmp_path)

    correct(client, half, "note", value="kept").raise_for_status()
    replacement = {"file": scan(4, "d.png", side=2)}
    client.post(f"{API}/pages/{rejected['pages'][0]['id']}/replace", files=replacement).raise_for_status()
    client.wait(batch_id)
    _, joined = client.forms(batch_id)
    assert (joined["id"], number_of(joined), number_of(joined, side=2)) == (half["id"], 3, 4)
    assert joined["fields"]["note"]["value"] == "kept"
    crops = [client.get(f"{API}/forms/{joined['id']}/fields/{name}/crop") for name in ("back2", "bit2")]
    assert picture(crops[0]).mean() < picture(crops[1]).mean() - 5


def test_uploads_of_one_name_stay_apart(client, tmp_path):
    client.add_template(ballots.write_template(tmp_path, "pair", sides=2))
    files = [scan(number, "image.jpg", side=2 - number % 2) for number in (1, 2, 3, 4)]
    _, forms = read(client, files, "pair")
    assert [(number_of(form), number_of(form, side=2)) for form in forms] == [(1, 2), (3, 4)]
    assert len({page["id"] for form in forms for page in form["pages"]}) == 4


def test_a_correction_reaches_every_export_with_the_reading_beside_it(client):
    batch_id, (form,) = read(client, [scan(1)])
    field = correct(client, form, "note", value="=राम <b>").raise_for_status().json()
    assert (field["value"], field["machine_value"], field["needs_review"]) == ("=राम <b>", "", False)

    (record,) = client.records(batch_id)
    assert (record["status"], record["fields"]["note"]["value"]) == ("ok", "=राम <b>")
    assert record["fields"]["note"]["machine_value"] == ""
    export = f"{API}/batches/{batch_id}/export"
    (row,) = csv.DictReader(io.StringIO(client.get(export).content.decode("utf-8-sig")))
    assert (row["note"], row["review"], row["bit0"]) == ("'=राम <b>", "", "1")
    sheet = openpyxl.load_workbook(io.BytesIO(client.get(f"{export}?format=xlsx").content)).active
    assert "=राम <b>" in [cell.value for cell in sheet[2]]


def test_an_invalid_correction_must_be_meant(client):
    _, (form,) = read(client, [scan(1)])
    assert refusal(correct(client, form, "age", value="130")) == (422, "invalid_value")
    assert refusal(correct(client, form, "age", vlaue="13")) == (422, "invalid_request")
    assert refusal(correct(client, form, "height", value="1")) == (404, "field_not_found")
    assert correct(client, form, "age", value="130", accept_invalid=True).json()["value"] == "130"
    assert correct(client, form, "age", value=42).json()["value"] == "42"


def test_a_correction_that_breaks_a_check_flags_the_fields_that_nobody_has_seen(client, ballot):
    checks = [{"type": "equal", "fields": ["bit0", "bit1"]}]
    client.add_template(ballot, name="agreeing", checks=checks)
    _, (form,) = read(client, [scan(3)], "agreeing")
    assert correct(client, form, "note").json()["form_status"] == "ok"

    assert correct(client, form, "bit0", value="0").json()["form_status"] == "needs_review"
    fields = client.get(f"{API}/forms/{form['id']}").json()["fields"]
    assert [name for name, field in fields.items() if field["needs_review"]] == ["bit1"]
    assert "should be the same" in fields["bit1"]["reason"]
    assert correct(client, form, "bit1").json()["form_status"] == "ok"


def test_two_people_do_not_overwrite_each_other_unawares(service, client):
    _, (form,) = read(client, [scan(1)])
    first, second = service.client_as("clerk", "First"), service.client_as("clerk", "Second")
    seen = form["fields"]["note"]["revision"]
    correct(first, form, "note", value="one", revision=seen).raise_for_status()
    for body in ({"value": "two", "revision": seen}, {"value": "two"}, {"revision": seen}):
        clash = correct(second, form, "note", **body)
        assert refusal(clash) == (409, "edit_conflict")
    current = clash.json()["current"]
    assert (current["value"], current["reviewed_by"]) == ("one", "First")
    assert correct(second, form, "note", value="two", revision=current["revision"]).json()["value"] == "two"


def test_reading_again_keeps_corrections_even_through_a_version_without_the_field(client, ballot):
    client.add_template(ballot, name="changing")
    batch_id, (form,) = read(client, [scan(5)], "changing")
    correct(client, form, "note", value="by hand").raise_for_status()
    fields = json.loads((ballot / "template.json").read_text())["fields"]

    def reread_with(fields):
        client.add_template(ballot, name="changing", fields=fields)
        client.post(f"{API}/batches/{batch_id}/reread").raise_for_status()
        client.wait(batch_id)
        return client.get(f"{API}/forms/{form['id']}").json()

    without = reread_with([field for field in fields if field["name"] != "note"])
    assert (without["template_version"], "note" in without["fields"]) == (2, False)
    again = reread_with(fields)
    assert (again["template_version"], again["status"], number_of(again)) == (3, "ok", 5)
    assert again["fields"]["note"]["value"] == "by hand"


def test_templates_have_versions_and_old_results_keep_theirs(client, ballot):
    assert client.add_template(ballot, name="kept")["version"] == 1
    assert client.add_template(ballot, name="kept")["version"] == 1
    batch_id, _ = read(client, [scan(1)], "kept")
    one_field = [{"name": "only", "type": "checkbox", "box": [90, 420, 44, 44]}]
    assert client.add_template(ballot, name="kept", fields=one_field)["version"] == 2
    archive = client.get(f"{API}/templates/kept/export?version=1").content
    assert client.post(f"{API}/templates/import", files={"archive": archive}).json()["field_count"] == 8
    assert picture(client.get(f"{API}/templates/kept/blank")).shape == (1000, 800)

    client.delete(f"{API}/templates/kept").raise_for_status()
    assert refusal(client.post_files([scan(1)], "kept")) == (404, "template_not_found")
    assert [item["version"] for item in client.get(f"{API}/templates/kept/versions").json()["items"]] == [
        3,
        2,
        1,
    ]
    assert client.forms(batch_id)[0]["template_version"] == 1
    assert "bit5" in client.get(f"{API}/batches/{batch_id}/export").text


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"fields": [{"name": "far", "box": [790, 0, 50, 50]}]}, "far"),
        ({"fields": [{"name": "list", "box": [0, 0, 50, 50], "choices_file": "../secret.csv"}]}, "secret"),
    ],
)
def test_an_invalid_template_is_refused_with_its_cause(client, ballot, change, named):
    definition = json.loads((ballot / "template.json").read_text()) | change
    parts = {"template": json.dumps(definition).encode(), "image": (ballot / "blank1.png").read_bytes()}
    answer = client.post(f"{API}/templates", files=parts)
    assert refusal(answer) == (422, "invalid_template")
    assert named in answer.json()["detail"]


def test_a_retried_upload_makes_one_batch_and_a_repeated_file_is_marked(client):
    def send(key, number=21):
        return client.post_files([scan(number)], "ballot", headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(4) as pool:
        (first,) = {answer.raise_for_status().json()["id"] for answer in pool.map(send, ["same"] * 4)}
    assert refusal(send("same", 22)) == (422, "idempotency_key_reused")
    second = send("another").json()["id"]
    assert [client.wait(batch)["counts"]["duplicates"] for batch in (first, second)] == [0, 1]
    (form,) = client.forms(second)
    assert (form["duplicate"], number_of(form)) == (True, 21)
    assert client.get(f"{API}/batches/{second}/files").json()["items"][0]["duplicate_of"] == first


def test_forms_are_paged_searched_and_filtered(client):
    batch_id, forms = read(client, [stack([1, 2, 3]), ("broken.png", b"?")])
    correct(client, forms[1], "note", value="Änne 100%").raise_for_status()

    def found(**filters):
        return [form["id"] for form in client.forms(batch_id, **filters)]

    ids = [form["id"] for form in forms]
    assert found(limit=2, offset=1) == ids[1:3]
    assert found(q="äNNE stack") == found(q="%") == found(status="ok") == [ids[1]]
    assert found(status=["failed", "ok"]) == [ids[1], ids[3]]
    assert client.get(f"{API}/forms", params={"q": "änne", "limit": 1}).json()["total"] == 1


def test_a_rejected_page_is_replaced_in_its_place(client):
    batch_id, forms = read(client, [scan(1), ballots.stranger(), scan(3)])
    replace = f"{API}/pages/{forms[1]['pages'][0]['id']}/replace"
    assert refusal(client.post(replace, files={"file": stack([1, 2])})) == (422, "not_one_page")
    assert refusal(client.post(replace, files={"file": b"nonsense"})) == (422, "unreadable_file")
    client.post(replace, files={"file": scan(2)}).raise_for_status()
    client.wait(batch_id)
    assert [number_of(form) for form in client.forms(batch_id)] == [1, 2, 3]


def test_deleting_leaves_no_value_or_picture_behind(service, client):
    document = stack([41, 42, 43], "private-name.pdf")
    batch_id, forms = read(client, [document])
    correct(client, forms[1], "note", value="Zebulon").raise_for_status()
    correct(client, forms[2], "note", value="Quirinus").raise_for_status()
    image = f"{API}/pages/{forms[1]['pages'][0]['id']}/image"
    traces = [b"Zebulon", b"zebulon", document[1], client.get(image).content]
    assert all(trace in service.stored_bytes() for trace in traces)

    client.delete(f"{API}/forms/{forms[1]['id']}").raise_for_status()
    assert refusal(client.get(image)) == (404, "page_not_found")
    eventually(lambda: not any(map(service.stored_bytes().__contains__, traces)), "the form to go", every=1)
    client.post(f"{API}/batches/{batch_id}/reread").raise_for_status()
    client.wait(batch_id)
    assert [(form["page"], number_of(form)) for form in client.forms(batch_id)] == [(1, 41), (3, 43)]

    client.delete(f"{API}/batches/{batch_id}").raise_for_status()
    assert refusal(client.get(f"{API}/forms/{forms[0]['id']}")) == (404, "form_not_found")
    assert not (service.data / "files" / "batches" / batch_id).exists()
    traces = [b"Quirinus", b"private-name"]
    eventually(lambda: not any(map(service.stored_bytes().__contains__, traces)), "the batch to go", every=1)
    assert "Zebulon" not in service.log


def test_the_audit_log_says_who_did_what(service, client):
    clerk = service.client_as("clerk", "Audited")
    batch_id, (form,) = read(clerk, [scan(1)])
    correct(clerk, form, "note", value="secret words").raise_for_status()
    clerk.records(batch_id)
    clerk.delete(f"{API}/batches/{batch_id}").raise_for_status()
    log = client.get(f"{API}/audit?actor=Audited")
    assert [(entry["action"], entry["subject"]) for entry in log.json()["items"]] == [
        ("batch.delete", f"batch/{batch_id}"),
        ("batch.export", f"batch/{batch_id}"),
        ("field.correct", f"form/{form['id']}"),
        ("batch.upload", f"batch/{batch_id}"),
    ]
    assert "secret words" not in log.text


def test_names_stay_text(service, client):
    files = [("files", scan(1, "../../outside.png"))]
    answer = client.post(f"{API}/batches", files=files, data={"template": "ballot", "name": 'a"\r\nX: फारम'})
    batch_id = client.wait(answer.json()["id"])["id"]
    assert client.forms(batch_id)[0]["file"] == "outside.png"
    assert not list(service.folder.parent.rglob("outside.png"))
    disposition = client.get(f"{API}/batches/{batch_id}/export").headers["content-disposition"]
    assert disposition.startswith("attachment; filename=\"a-X-____.csv\"; filename*=UTF-8''a-X-%E0%A4%AB")
