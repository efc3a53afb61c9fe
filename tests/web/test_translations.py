"""Every text of the interface has its Nepali, and translating changes nothing but text.

A failure names the English. Add it to that catalogue in app/web/static/locales/ne; see docs/nepali.md.
"""

import json
import re

import pytest
import tree_sitter_javascript
from hypothesis import given, settings
from hypothesis import strategies as st
from tree_sitter import Language, Parser

from app.web.catalogues import CATALOGUES, STATIC_FILES, catalogue_for, read_catalogue
from app.web.literals import interface_texts, translated, words_relied_on
from app.web.serving import HTML_TEXT
from inkrow_core.flags import Flag
from tests.web.server_messages import SOURCES, server_messages

HOLE = re.compile(r"\{\+?(\w+)[^}]*\}")
OF_THE_SERVER = {*SOURCES, "flags", "message-parts"}


@pytest.fixture(scope="module")
def texts():
    scripts = {path: set(interface_texts(path.read_bytes())) for path in STATIC_FILES.rglob("*.js")}
    pages = {path: set(HTML_TEXT.findall(path.read_text("utf-8"))) for path in STATIC_FILES.glob("*.html")}
    return scripts | pages


def test_every_text_of_the_interface_is_translated(texts):
    assert {"Upload and read", "{0} to review", "spot check"} <= set().union(*texts.values())
    missing = {path.name: found - catalogue_for(path).keys() for path, found in texts.items()}
    assert {name: found for name, found in missing.items() if found} == {}


def test_no_catalogue_keeps_a_text_that_is_gone(texts):
    names = {path.stem for path in CATALOGUES.iterdir()} - OF_THE_SERVER
    assert {text for name in names for text in read_catalogue(name)} - set().union(*texts.values()) == set()


def test_every_script_is_still_a_program_in_nepali():
    parser = Parser(Language(tree_sitter_javascript.language()))
    for path in STATIC_FILES.rglob("*.js"):
        catalogue = {english: nepali for english, nepali in catalogue_for(path).items() if nepali}
        assert not parser.parse(translated(path.read_bytes(), catalogue)).root_node.has_error, path


def test_no_program_relies_on_a_text_that_is_translated(texts):
    for path, found in texts.items():
        if path.suffix == ".js":
            catalogue = catalogue_for(path)
            swapped = {text for text in found if catalogue.get(text) and not text.islower()}
            # The key is compared with the browser's own name for it, and never with the button's.
            assert swapped & set(words_relied_on(path.read_bytes())) <= {"Delete"}, path


def test_every_flag_is_translated_in_its_present_wording():
    known = {code: english for code, (english, _) in read_catalogue("flags").items()}
    assert known == {flag.code: flag.value for flag in Flag}


def test_every_message_of_the_server_is_translated():
    known = {text for name in SOURCES for text in read_catalogue(name)}
    found = {text: file for _, file, text in server_messages()}
    assert {text: file for text, file in found.items() if text not in known} == {}
    assert known - found.keys() == set()


@pytest.mark.parametrize("path", sorted(CATALOGUES.iterdir()), ids=lambda path: path.stem)
def test_a_translation_is_nepali_and_has_the_same_holes(path):
    entries = json.loads(path.read_text("utf-8"))
    for english, nepali in entries.values() if path.stem == "flags" else entries.items():
        if nepali is not None:
            assert sorted(HOLE.findall(nepali)) == sorted(HOLE.findall(english)), english
            assert re.search("[ऀ-ॿ]", nepali) or not re.search("[a-z]", HOLE.sub("", english)), english


def test_only_shown_literals_are_swapped():
    source = b"""// "Delete"
    if (event.key === "Delete" || ["Delete"].includes(key)) go("file", { class: "Delete", title: "Delete" });
    h("p", `${counted(n, "file")} by ${name ?? "Delete"}`, path`Delete`, /"Delete"/);"""
    catalogue = {"Delete": "D", "file": "F", "{0} by {1}": "{1}: {0}"}
    expected = b"""// "Delete"
    if (event.key === "Delete" || ["Delete"].includes(key)) go("file", { class: "Delete", title: `D` });
    h("p", `${name ?? `D`}: ${counted(n, `F`)}`, path`Delete`, /"Delete"/);"""
    assert translated(source, catalogue) == expected


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.text("`$\\{}'\" कa3", max_size=12))
def test_a_translation_stays_one_literal(text):
    nepali = f"Some {text} text"
    assert list(interface_texts(translated(b'show("Some text");', {"Some text": nepali}))) == [nepali]
