"""From a clerk's corrections to a live model and back, on a running service."""

import json
import zipfile

import pytest

from model.linesets import read_line_set
from tests.learning import tallies
from tests.service.harness import Service, eventually, inkrow, refusal

API = "/api/v1"
SEEDS = range(5)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    with Service(folder) as running:
        running.client.add_template(tallies.write_template(folder / "tally"))
        assert refusal(running.client.post(f"{API}/tunings")) == (409, "too_few_corrections")
        running.batch = running.upload([tallies.scan(seed) for seed in SEEDS], "tally")
        running.wait(running.batch, 600)
        yield running


def run(service, *words, code=0):
    done = inkrow(*words, env={"INKROW_DATA": str(service.data)}, cwd=service.folder)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def review(service, seeds):
    for form, seed in zip(service.client.forms(service.batch), seeds, strict=True):
        for name, number in zip(tallies.NAMES, tallies.numbers(16, seed), strict=True):
            service.client.patch(
                f"{API}/forms/{form['id']}/fields/{name}", json={"value": number}
            ).raise_for_status()


def read_new_form(service):
    """The model that read it, and how many of its fields are right."""
    service.wait(batch := service.upload([tallies.scan(99)], "tally"))
    (form,) = service.client.forms(batch)
    values = [form["fields"][name]["value"] for name in tallies.NAMES]
    return form["model"], sum(map(str.__eq__, values, tallies.numbers(16, 99)))


def test_an_admin_starts_a_run_and_sees_wrong_corrections_refused(service):
    client = service.client
    review(service, [seed + 50 for seed in SEEDS])
    assert refusal(service.client_as("clerk").post(f"{API}/tunings")) == (403, "forbidden")
    first = client.post(f"{API}/tunings").raise_for_status().json()
    assert refusal(client.post(f"{API}/tunings")) == (409, "tuning_in_progress")
    assert client.post(f"{API}/tunings/{first['id']}/stop").json()["status"] == "stopped"

    address = f"{API}/tunings/{client.post(f'{API}/tunings', json={'minutes': 5}).json()['id']}"
    eventually(lambda: client.get(address).json()["status"] != "running", "the verdict", 600, every=1)
    ended = client.get(address).json()
    assert (ended["status"], [verdict["outcome"] for verdict in ended["verdicts"]]) == (
        "done",
        ["bad_labels"],
    )
    assert client.get(f"{API}/models").json()["items"] == []


@pytest.mark.timeout(1200)
def test_a_tuned_model_goes_live_everywhere_and_rolls_back(service):
    review(service, SEEDS)
    shipped, right_before = read_new_form(service)
    assert "is live" in run(service, "train", "--from-corrections", "--steps", 50, "--threads", 1)
    (model,) = service.client.get(f"{API}/models").json()["items"]
    version, right_after = read_new_form(service)
    assert version == model["version"] != shipped
    assert right_after >= 12 > right_before

    (service.folder / "new.png").write_bytes(tallies.scan(99)[1])
    assert json.loads(run(service, "read", "tally", "new.png", "--format", "jsonl"))["model"] == version
    run(service, "backup", "all.zip")
    with zipfile.ZipFile(service.folder / "all.zip") as backup:
        assert sum(name.startswith("files/models/") for name in backup.namelist()) == 1

    run(service, "models", "rollback")
    assert read_new_form(service) == (shipped, right_before)
    run(service, "models", "export", version, "-o", "kept.zip")
    assert service.client.delete(f"{API}/models/{version}").status_code == 204
    assert list((service.data / "files/models").iterdir()) == []
    page = run(service, "ocr", "new.png", "--line", "--script=latin", "--format=jsonl", "--model=kept.zip")
    assert json.loads(page)["model"] == version


def test_the_export_is_a_line_set_without_deleted_forms(service):
    review(service, SEEDS)
    service.client.delete(f"{API}/forms/{service.client.forms(service.batch)[0]['id']}").raise_for_status()
    run(service, "models", "export-samples", "samples")
    lines = read_line_set(service.folder / "samples")
    assert len(lines) > 48
    assert {line.text for line in lines} <= {n for seed in SEEDS[1:] for n in tallies.numbers(16, seed)}
    assert len({line.writer for line in lines}) == 4
