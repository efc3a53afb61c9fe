"""The Nepali interface and loose typing in real Chromium, on batches whose readings are dictated."""

import datetime

import nepali_datetime
import pytest
from playwright.sync_api import expect

from inkrow_core.flags import Flag, not_the_form
from tests.service.harness import eventually
from tests.service.seeding import add_batch, add_template, doubtful
from tests.web.browsing import PHONE, values
from worker.results import explained, flagged

pytestmark = pytest.mark.timeout(600)
WORKERS = 0

IN_NEPALI = {**PHONE, "locale": "ne-NP", "timezone_id": "Asia/Kathmandu"}


def call(window, module, function, *calls):
    script = (
        f"calls => import('/static/js/language/{module}.js').then(m => calls.map(c => m.{function}(...c)))"
    )
    return window.page.evaluate(script, list(calls))


def test_the_interface_turns_nepali_and_users_text_stays_as_it_is(service, store, open_window):
    # The template, the label and the value are all words of the interface too.
    add_template(store, "Batches", [{"name": "state", "label": "Ready"}, {"name": "fee", "type": "number"}])
    state = flagged(doubtful("Delete"), Flag.WRONG_SUM.reason(sum=7, field="Cancel", total=8))
    batch = add_batch(store, "Batches", [{"state": state, "fee": doubtful("5")}])
    window = open_window(f"/batches/{batch}")
    window.click("नेपाली")
    window.sees("2 शङ्कास्पद फिल्ड हेर्न बाँकी")
    window.sees("Batches · 1 फाइल")
    expect(window.page.get_by_role("link", name="Delete (शङ्कास्पद)")).to_be_visible()

    window.click("जाँच सुरु गर्नुहोस्", "link")
    window.sees("पढाइ निश्चित छैन। भागहरूको जोड 7 हुन्छ, तर Cancel मा 8 छ।")
    expect(window.control("Ready")).to_have_value("Delete")
    window.page.keyboard.press("Enter")
    expect(window.control("Fee")).to_be_focused()
    window.page.keyboard.type("x\n")
    window.page.get_by_role("button", name="हेर्नुहोस् F4").click()
    window.sees("यो सङ्ख्या होइन।")
    assert values(service, batch, "state") == ["Delete"]
    assert window.page.request.get(f"/api/v1/batches/{'0' * 32}").json()["detail"].isascii()


def test_a_nepali_browser_gets_nepali_messages_and_bikram_sambat(service, open_window):
    window = open_window("/account", device=IN_NEPALI)
    window.is_at("तपाईंको खाता")
    window.is_accessible()
    new_year = "2024-04-12T18:15:00Z"
    moments = [[new_year], ["2024-04-12T18:14:00Z"], ["1900-01-05T12:00:00Z"]]
    shown = call(window, "dates", "dateAndTime", *moments)
    assert [each.split(",")[0] for each in shown] == ["२०८१ वैशाख १", "२०८० चैत ३०", "१९०० जनवरी ५"]
    days = [datetime.date(1990, 1, 1) + datetime.timedelta(97 * step) for step in range(190)]
    shown = call(window, "dates", "dateAndTime", *([f"{day}T06:00:00Z"] for day in days))
    expected = map(nepali_datetime.date.from_datetime_date, days)
    assert [tuple(map(int, each.split(",")[0].split()[::2])) for each in shown] == [
        (day.year, day.day) for day in expected
    ]

    messages = {
        "There is already a person named Latin.": "Latin नामको प्रयोगकर्ता पहिल्यै छ।",
        'The template is not valid: field "a": "min" is greater than "max"; check 2: something new.': (
            'टेम्प्लेट मान्य छैन: फिल्ड "a": "min" "max" भन्दा ठूलो छ; मिलान 2: something new।'
        ),
        "The ZIP holds no files. Something new.": "ZIP मा कुनै फाइल छैन। Something new.",
    }
    assert call(window, "messages", "told", *([text] for text in messages)) == list(messages.values())
    reasons = [
        explained(Flag.OTHER_TITLE.reason(not_the_form=not_the_form(["Latin"]))),
        explained(Flag.PAGE_FAILED.reason(cause="The ZIP holds no files.")),
        explained(Flag.OTHER_CALENDAR.reason(written="A.D.", wanted="B.S."), Flag.FAINT),
        {"reason": "As an older release put it.", "reason_codes": ["faint"]},
        {"reason": "Of a newer release.", "reason_codes": ["unknown"]},
    ]
    script = """all => import('/static/js/language/messages.js')
        .then(m => JSON.parse(JSON.stringify(all), m.withReasonsTold).map(each => each.reason))"""
    assert window.page.evaluate(script, reasons) == [
        'यो पाना "Latin" फाराम होइन: यसको शीर्षक फरक छ।',
        "ZIP मा कुनै फाइल छैन।",
        "यो ई.सं. मा लेखिएको छ, तर फिल्डले वि.सं. माग्छ। लेखाइ निकै मधुरो छ।",
        "लेखाइ निकै मधुरो छ।",
        "Of a newer release.",
    ]

    # The calendar is a choice of its own, and a second person at this browser has theirs.
    window.control("पात्रो").select_option("bs")
    window.control("भाषा").select_option("en")
    window.is_at("Your account")
    assert call(window, "dates", "dateAndTime", [new_year]) == ["1 Baishakh 2081, 00:00"]
    other = service.client.post("/api/v1/tokens", json={"name": "second", "role": "clerk"}).json()["secret"]
    window.page.goto(f"/#token={other}")
    window.sees("second")
    window.click("नेपाली")
    window.is_at("ब्याच")
    window.page.goto(f"/#token={service.token}")
    window.is_at("Batches")


def test_loose_typing_gets_offers_and_never_waits_for_them(service, store, open_window):
    add_template(store, "names", [{"name": "name", "script": "devanagari", "content": "name"}])
    batch = add_batch(store, "names", [{"name": doubtful(read)} for read in ("रम", "मन", "हरी", "सत")])
    window = open_window(f"/batches/{batch}/review")
    window.expects_refusal("net::ERR_")
    keyboard, name = window.page.keyboard, window.control("Name")
    first_offer = window.page.get_by_role("group", name="Spellings").get_by_role("button").first

    expect(name).to_be_focused()
    keyboard.type("Ram Bahadur Thapx")
    keyboard.press("Backspace")
    keyboard.type("a")
    expect(first_offer).to_have_text("राम बहादुर थापा")
    expect(name).to_have_value("रम बहदुर ठप")
    keyboard.press("ArrowDown")
    keyboard.type(" Magar")
    expect(name).to_have_value("राम बहादुर थापा मगर")
    keyboard.press("Enter")

    expect(name).to_have_value("मन")
    keyboard.type("man")
    expect(first_offer).to_have_text("मन")
    keyboard.type("ju")
    window.click("मञ्जु")
    keyboard.press("Enter")

    # With no answer, the arrow must not put the reading back, and the next field gets the next keys.
    expect(name).to_have_value("हरी")
    window.page.route("**/spellings", lambda route: route.abort())
    keyboard.type("hari")
    keyboard.press("ArrowDown")
    keyboard.type("\nsiitaa\n", delay=40)
    typed = ["राम बहादुर थापा मगर", "मञ्जु", "हरि", "सीता"]
    eventually(lambda: values(service, batch, "name") == typed, "the names are saved")


def test_the_designer_opens_in_nepali(store, open_window):
    add_template(store, "designed", [{"name": "state", "label": "Ready"}])
    window = open_window("/templates")
    window.click("नेपाली")
    window.page.goto("/#/templates/designed/edit")
    window.sees("1 फिल्ड")
    expect(window.page.get_by_role("button", name="तालिका थप्नुहोस्")).to_be_visible()
