"""The admin's Learning tab, in Chromium. The run is played through the store, so that nothing is trained."""

from playwright.sync_api import expect

from app.training.tuning.verdicts import Change, Verdict
from store import models
from store.audit import COMMAND_LINE
from store.connect import connect
from store.settings import Settings
from store.tables import Model
from tests.web.conftest import browser, open_window, service  # noqa: F401

VERSION = "latin-tuned-0123abcd"
VERDICT = Verdict(
    script="latin",
    outcome="promoted",
    reason="It is better.",
    compared_with="latin-0",
    version=VERSION,
    trained_on=225,
    held_back=75,
    steps=900,
    error_rate=Change(before=0.2, after=0.125),
)


def test_an_admin_follows_a_run_and_rolls_its_model_back(service, open_window):  # noqa: F811
    window, store = open_window("/admin/learning"), connect(Settings(data=service.data))
    window.sees("The shipped models are live")
    window.expects_refusal(409)
    window.click("Learn from corrections")
    window.click("Start")
    window.sees("Tuning needs 50 reviewed fields")

    with store.db.write() as session:
        tuning = models.begin_tuning(session, COMMAND_LINE, "corrections", 15)
        tuning.stage, tuning.progress = "Latin: training", 0.5
    window.page.reload()
    window.sees("Latin: training")
    expect(window.control("Tuning")).to_have_js_property("value", 0.5)

    with store.db.write() as session:
        models.promote(session, tuning, Model(script="latin", version=VERSION, key=models.model_key()), None)
        models.get_tuning(session, tuning.id).verdicts = [VERDICT.model_dump()]
        models.end_tuning(session, tuning.id, "done")
    window.sees("20% before, 12.5% after")
    window.sees(VERSION)
    window.is_accessible()
    window.click("Roll back")
    window.sees("Not in use")
    assert not service.client.get("/api/v1/models").json()["items"][0]["live"]
