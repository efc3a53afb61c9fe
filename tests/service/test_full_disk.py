"""A disk that is really full: a small tmpfs."""

import subprocess
from contextlib import suppress

import pytest
from sqlalchemy import insert, select

from store import batches, erasing, reserve
from store.connect import open_store
from store.database import count
from store.settings import Settings
from store.tables import FieldValue
from tests.service import ballots, seeding
from tests.service.harness import Service, eventually, inkrow, refusal

API = "/api/v1"
PERSON = {"name": "Sita", "password": "a long enough password"}


@pytest.fixture
def disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    mount = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=160m", "tmpfs", folder], capture_output=True)
    if mount.returncode:
        pytest.skip("Mounting a tmpfs needs root.")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk):
    with suppress(OSError), (disk / "another program's file").open("ab", buffering=0) as file:
        while True:
            file.write(bytes(2**20))


def test_people_can_sign_in_export_back_up_and_delete_on_a_full_disk(disk, ballot, tmp_path):
    service = Service(disk, env={"INKROW_MIN_FREE_MB": "10"})
    service.log_path = tmp_path / "serve.log"
    with service:
        client = service.client
        client.add_template(ballot)
        client.post(f"{API}/people", json=PERSON | {"role": "clerk"}).raise_for_status()
        batch_id = client.upload([ballots.stack([1, 2])], "ballot")
        client.wait(batch_id)
        eventually((service.data / "reserve").exists, "the reserve")

        fill(disk)
        assert refusal(client.post_files([ballots.scan(3)], "ballot")) == (507, "disk_full")
        assert service.client_with().post(f"{API}/session", json=PERSON).status_code == 200
        assert list(map(ballots.number_of, client.records(batch_id))) == [1, 2]
        assert inkrow("backup", tmp_path / "elsewhere.zip", "--data", service.data).returncode == 0

        (disk / "backups").mkdir()
        (service.data / "reserve").rename(disk / "out of reach")
        fill(disk)
        refused = inkrow("backup", disk / "backups" / "here.zip", "--data", service.data)
        assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)
        assert "No space left" in refused.stderr
        assert list((disk / "backups").iterdir()) == []

        (disk / "out of reach").rename(service.data / "reserve")
        fill(disk)
        assert client.delete(f"{API}/batches/{batch_id}").status_code == 204
        assert client.get(f"{API}/batches").json()["total"] == 0


def test_a_batch_that_is_larger_than_the_free_space_can_be_deleted(disk):
    """In one transaction, the write-ahead log would need as much room again as the rows take."""
    store = open_store(Settings(data=disk / "data", min_free_mb=0, database_url=None, storage_url=None))
    seeding.add_template(store, "large", ["note"])
    batch_id = seeding.add_batch(store, "large", [{"note": "1"}])
    with store.db.write() as session:
        first = dict(session.execute(select(FieldValue.__table__)).one()._mapping)
        more = [first | {"id": row, "name": str(row), "text": "x" * 1000} for row in range(2, 25_000)]
        session.connection().execute(insert(FieldValue), more)
    store.db.forget_deleted()
    reserve.fill_reserve(store.settings.data)
    sizes = {path.name: path.stat().st_size for path in store.settings.data.iterdir()}
    assert sizes["inkrow.db"] > sizes["reserve"]
    fill(disk)
    with store.db.write() as session:
        erasing.begin(session, seeding.ADMIN, batches.get_batch(session, batch_id, lock=True))
    erasing.finish(store, batch_id)
    with store.db.read() as session:
        assert count(session, select(FieldValue.id)) == 0
    store.db.engine.dispose()
