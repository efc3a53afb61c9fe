"""Who gets in, what each role may do, and the limits on what they send."""

import os
import re
import socket

import pytest
from typer.testing import CliRunner

from app.cli.entry import build_cli
from tests.service.ballots import scan, stack
from tests.service.harness import TOKEN, environment, refusal

API = "/api/v1"
OPEN_TO_ALL = {"GET /healthz", "GET /readyz", f"POST {API}/session", f"GET {API}/session/status"}
OWN_SESSION = {f"DELETE {API}/session", f"PUT {API}/session/password"}


@pytest.fixture(scope="module")
def settings():
    return {
        "INKROW_MAX_FILE_MB": "1",
        "INKROW_MAX_REQUEST_MB": "3",
        "INKROW_MAX_REQUEST_FILES": "5",
        "INKROW_MAX_DIRECT_UPLOAD_MB": "1",
        "INKROW_MAX_PAGES": "2",
        "INKROW_MAX_FAILED_SIGN_INS": "4",
    }


@pytest.fixture
def routes(client):
    """Every route of the table, with something in place of each parameter."""
    paths = client.get("/openapi.json").json()["paths"]
    found = [f"{method.upper()} {re.sub(r'{.*?}', '1', path)}" for path in paths for method in paths[path]]
    assert f"GET {API}/forms/1/fields/1/crop" in found
    return found


def call(client, route):
    return client.request(*route.split())


def sign_in(service, **body):
    browser = service.client_with()
    browser.headers["X-CSRF-Token"] = browser.post(f"{API}/session", json=body).json()["csrf_token"]
    return browser


def add_person(client, name, role="clerk", password="long enough"):
    person = {"name": name, "role": role, "password": password}
    return client.post(f"{API}/people", json=person).raise_for_status().json()["id"]


def test_every_route_but_health_and_sign_in_needs_a_token(service, routes):
    for token, code in ((None, "not_signed_in"), (TOKEN + "x", "invalid_token")):
        stranger = service.client_with(token)
        for route in {*routes, "GET /openapi.json", "GET /static/../metrics", "GET /new"} - OPEN_TO_ALL:
            assert refusal(call(stranger, route)) == (401, code), route
    assert stranger.get("/healthz").status_code == stranger.get("/readyz").status_code == 200
    assert stranger.get("/static/%2e%2e/%2e%2e/cli.py").status_code == 404


def test_a_read_only_token_changes_nothing(service, routes):
    reader = service.client_as("read-only")
    for route in set(routes) - OPEN_TO_ALL - OWN_SESSION:
        if not route.startswith("GET"):
            assert refusal(call(reader, route)) == (403, "forbidden"), route
    assert reader.get(f"{API}/batches").status_code == 200


def test_a_clerk_does_not_manage_access_or_templates(service, routes):
    clerk = service.client_as("clerk")
    managing = re.compile(
        r"\w+ /api/v1/(people|tokens|audit|webhooks)|(POST|DELETE) \S+/(bundled-)?templates"
    )
    for route in filter(managing.match, routes):
        assert refusal(call(clerk, route)) == (403, "forbidden"), route


def test_a_cookie_is_http_only_and_needs_its_csrf_token(service, client):
    add_person(client, "Sita")
    browser = service.client_with()
    answer = browser.post(f"{API}/session", json={"name": " sita", "password": "long enough"})
    assert {"httponly", "samesite=strict"} <= set(answer.headers["set-cookie"].lower().split("; "))
    assert "default-src 'self'" in answer.headers["content-security-policy"]
    assert browser.get(f"{API}/batches").headers["cache-control"] == "no-store"
    assert refusal(browser.post_files([scan(1)], "ballot")) == (403, "csrf_failed")
    browser.headers["X-CSRF-Token"] = answer.json()["csrf_token"]
    assert browser.post_files([scan(1)], "ballot").status_code == 202

    cookie = answer.headers["set-cookie"].partition(";")[0]
    browser.delete(f"{API}/session").raise_for_status()
    assert browser.get(f"{API}/batches", headers={"Cookie": cookie}).status_code == 401


def test_revoking_and_disabling_end_sessions_at_once(service, client):
    token = client.post(f"{API}/tokens", json={"name": "scanner", "role": "clerk"}).json()
    person = add_person(client, "Hari", "admin", "hari's own password")
    hari = sign_in(service, name="Hari", password="hari's own password")
    holders = [service.client_with(token["secret"]), sign_in(service, token=token["secret"]), hari]
    assert [holder.get(f"{API}/batches").status_code for holder in holders] == [200] * 3
    for secret in (token["secret"], "hari's own password", hari.cookies["inkrow_session"], TOKEN):
        assert secret.encode() not in service.stored_bytes()
        assert secret not in service.log

    assert refusal(hari.patch(f"{API}/people/{person}", json={"disabled": True})) == (409, "own_access")
    client.patch(f"{API}/people/{person}", json={"role": "read-only"}).raise_for_status()
    assert hari.get(f"{API}/people").status_code == 403
    client.delete(f"{API}/tokens/{token['id']}").raise_for_status()
    client.patch(f"{API}/people/{person}", json={"disabled": True}).raise_for_status()
    assert [holder.get(f"{API}/batches").status_code for holder in holders] == [401] * 3


def test_a_link_works_once_and_lets_its_person_choose_a_password(service, client):
    person = add_person(client, "Gita", password="forgotten words")
    secret = client.post(f"{API}/people/{person}/link").json()["path"].removeprefix("/#token=")
    assert service.client_with(secret).get(f"{API}/batches").status_code == 401
    gita = sign_in(service, token=secret)
    assert refusal(service.client_with().post(f"{API}/session", json={"token": secret}))[0] == 401

    change = f"{API}/session/password"
    assert refusal(gita.put(change, json={"password": "short"})) == (422, "weak_password")
    gita.put(change, json={"password": "a new password"}).raise_for_status()
    assert refusal(gita.put(change, json={"password": "yet another one"})) == (403, "wrong_password")
    assert (
        sign_in(service, name="Gita", password="a new password").get(f"{API}/session").json()["role"]
        == "clerk"
    )


def test_failed_sign_ins_are_limited(service, client):
    add_person(client, "Guessed")
    stranger = service.client_with()
    passwords = ["wrong"] * 4 + ["long enough"]
    answers = [stranger.post(f"{API}/session", json={"name": "Guessed", "password": p}) for p in passwords]
    assert list(map(refusal, answers)) == [(401, "sign_in_failed")] * 4 + [(429, "too_many_sign_ins")]
    assert "INKROW_MAX_FAILED_SIGN_INS" in answers[-1].json()["detail"]


def test_people_and_tokens_from_the_command_line(service):
    def run(*words, **options):
        own = dict.fromkeys(set(os.environ) - set(environment()))
        done = CliRunner().invoke(build_cli(), [*words, "--data", str(service.data)], env=own, **options)
        assert done.exit_code == 0, done.output
        return done.stdout

    link = run("people", "add", "Maya", "--role", "read-only").strip()
    assert sign_in(service, token=link.partition("#token=")[2]).get(f"{API}/session").json()["name"] == "Maya"
    run("people", "password", "maya", input="typed in a pipe\n")
    assert sign_in(service, name="Maya", password="typed in a pipe").get(f"{API}/people").status_code == 403

    robot = service.client_with(run("tokens", "add", "robot", "--role", "admin").strip())
    assert robot.get(f"{API}/people").status_code == 200
    run("tokens", "revoke", re.search(r"(\d+)\trobot", run("tokens", "list"))[1])
    assert robot.get(f"{API}/people").status_code == 401


@pytest.mark.parametrize(
    ("sizes", "code", "setting"),
    [
        ([10, 1_100_000], "file_too_large", "INKROW_MAX_FILE_MB"),
        ([1_000_000] * 4, "request_too_large", "INKROW_MAX_REQUEST_MB"),
        ([10] * 6, "too_many_files", "INKROW_MAX_REQUEST_FILES"),
    ],
)
def test_an_upload_past_a_limit_is_refused_whole(service, client, sizes, code, setting):
    before = client.get(f"{API}/batches").json()["total"]
    answer = client.post_files([("a.png", bytes(size)) for size in sizes], "ballot")
    assert refusal(answer) == (413, code)
    assert setting in answer.json()["detail"]
    assert client.get(f"{API}/batches").json()["total"] == before
    assert not list((service.data / "tmp").glob("upload-*"))


@pytest.mark.parametrize(("header", "status"), [("Authorization", b"413"), ("X-Other", b"401")])
def test_the_refusal_comes_before_the_body_is_sent(client, header, status):
    head = (
        f"POST {API}/templates HTTP/1.1\r\nHost: x\r\n{header}: Bearer {TOKEN}\r\n"
        "Content-Type: multipart/form-data; boundary=b\r\nContent-Length: 9000000000\r\n\r\n"
    )
    with socket.create_connection((client.base_url.host, client.base_url.port), timeout=60) as connection:
        connection.sendall(head.encode())
        assert connection.recv(100).split()[1] == status


def test_a_body_of_unknown_length_is_capped_too(client):
    pieces = (b" " * 100_000 for _ in range(70))
    answer = client.post(f"{API}/people", content=pieces, headers={"Content-Type": "application/json"})
    assert refusal(answer) == (413, "request_too_large")


def test_an_upload_that_is_cut_off_or_misnamed_makes_no_batch(client):
    request = client.build_request("POST", f"{API}/batches", files=[("files", scan(1)), ("files", scan(2))])
    headers = {"Content-Type": request.headers["Content-Type"]}
    assert refusal(client.post(request.url, content=request.read()[:-500], headers=headers))[0] == 422
    assert refusal(client.post(request.url, files=[("files", scan(1)), ("file", scan(2))]))[0] == 422


def test_a_document_past_the_page_limit_fails_and_is_read_once_the_limit_is_raised(service):
    batch_id = service.upload([stack([1, 2, 3]), scan(4)], "ballot")
    service.wait(batch_id)
    assert "limit of 2 pages" in service.client.forms(batch_id)[0]["reason"]

    service.stop()
    service.env["INKROW_MAX_PAGES"] = "3"
    service.start().client.post(f"{API}/batches/{batch_id}/retry").raise_for_status()
    service.wait(batch_id)
    forms = service.client.forms(batch_id)
    assert [(form["page"], form["status"]) for form in forms] == [(n, "needs_review") for n in (1, 2, 3, 1)]
