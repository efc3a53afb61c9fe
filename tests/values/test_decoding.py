"""The choice among readings, on lattices made by hand so that the network's doubts are known."""

import pytest

from inkrow_core.flags import Flag
from templates_forms.values import clean_value
from tests.values.helpers import lattice, make_field
from worker.recognition.casing import settle_case
from worker.recognition.combs import comb_lattice
from worker.recognition.confidence import load_calibration
from worker.recognition.lattices import InkQuality, LineLattices
from worker.recognition.lines import read_line


def read_seen(field, seen):
    return read_line(field, seen, InkQuality())


def read(field, *parts, cells=None):
    return read_seen(field, LineLattices([lattice(*parts)], None, cells))


def chance(line):
    return load_calibration("latin").probability(line.evidence)


DISTRICT = make_field(choices_list="nepal_districts")
WARD = make_field("digits", max=35)


@pytest.mark.parametrize(
    ("field", "parts", "text"),
    [
        (make_field("digits"), ["4", {"S": 0.9, "5": 0.1}], "45"),
        (make_field("digits"), ["lO"], "10"),
        (make_field("number"), ["7", {" ": 0.6, "": 0.4}, "8"], "78"),
        (make_field("date"), ["l Oct 2O24"], "1 Oct 2024"),
        (make_field("date"), ["5 J", {"a": 0.9, "u": 0.1}, "ne 2024"], "5 June 2024"),
        (make_field("email"), ["sita@gma", {"l": 0.7, "i": 0.3}, "l.com"], "sita@gmail.com"),
        (make_field(pattern="[0-9]{3}-[A-Z]{3}"), ["O77-B0X"], "077-BOX"),
        (make_field(pattern="[A-Z]{3}"), ["BcT"], "BCT"),
        (DISTRICT, ["Kathmand", {"n": 0.9, "u": 0.1}], "Kathmandu"),
    ],
)
def test_the_template_settles_what_the_image_leaves_open(field, parts, text):
    line = read(field, *parts)
    assert (line.text, line.doubt) == (text, None)
    assert len(line.character_confidences) == len(text)


@pytest.mark.parametrize(
    ("field", "parts", "text"),
    [
        (make_field("digits"), ["N/A"], "N/A"),
        (WARD, [{"4": 0.95, "1": 0.05}, "5"], "45"),
        (make_field("date"), ["4 Mech 2017"], "4 Mech 2017"),
        (make_field("date"), [{"0": 0.9, "2": 0.1}, "1/02/2024"], "01/02/2024"),
        (make_field(choices=["Sita", "Rita"]), ["Gita"], "Gita"),
        (DISTRICT, ["Darjeeling"], "Darjeeling"),
    ],
)
def test_clear_writing_is_never_bent_into_a_valid_value(field, parts, text):
    assert read(field, *parts).text == text
    assert clean_value(field, text).problem


@pytest.mark.parametrize(
    ("field", "parts", "text", "other"),
    [
        (WARD, [{"4": 0.7, "1": 0.3}, "5"], "15", "45"),
        (DISTRICT, ["Kathmand", {"a": 0.999, "u": 0.001}], "Kathmandu", "Kathmanda"),
    ],
)
def test_a_valid_value_that_wins_only_by_being_valid_is_doubted(field, parts, text, other):
    line = read(field, *parts)
    assert (line.text, line.alternatives[0]) == (text, other)
    assert line.doubt


def test_the_count_of_filled_cells_is_evidence():
    parts = ["2", {"1": 0.7, "": 0.3}, "5"]
    assert read(make_field("digits"), *parts).text == "215"
    assert read(make_field("digits", cells=3), *parts, cells=2).text == "25"


def test_a_comb_takes_each_character_from_where_it_is_clearer():
    field = make_field(cells=6)
    line = lattice("A", {"8": 0.7, "B": 0.3}, " ", {"7": 0.99, "T": 0.01}, {"": 0.9, "K": 0.1})
    cells = [lattice("A"), lattice("B"), None, lattice({"T": 0.6, "7": 0.4}), lattice("K"), None]
    assert read_seen(field, LineLattices([line], comb_lattice(cells), 4)).text == "AB 7K"


def read_comb(field, cells, *line):
    filled = sum(cell != " " for cell in cells)
    comb = comb_lattice([None if cell == " " else lattice(cell) for cell in cells])
    return read_seen(field, LineLattices([lattice(*line)], comb, filled)).text


def test_only_an_empty_cell_is_a_space_in_a_comb():
    assert read_comb(make_field(cells=14), "ANOTHER ONE", "ANO THERONE") == "ANOTHER ONE"


def test_a_long_comb_gets_every_cell_right_where_the_line_is_unsure_of_many():
    line = [{"8": 0.6, letter: 0.4} for letter in "RAMBAHADURTHAPA"]
    assert read_comb(make_field(cells=20), "RAM BAHADUR THAPA", *line) == "RAM BAHADUR THAPA"


def test_a_code_gets_no_language_model():
    parts = ["th", {"c": 0.55, "e": 0.45}, " house"]
    assert read(make_field(), *parts).text == "the house"
    assert read(make_field(content="code"), *parts).text == "thc house"


@pytest.mark.parametrize("content", ["code", "words"])
def test_a_doubtful_bracket_with_no_partner_is_taken_for_the_edge_of_the_box(content):
    field, bracket = make_field(content=content), {")": 0.9, "": 0.1}
    assert read(field, "MG", bracket).text == "MG"
    assert read(field, "(MG", bracket).text == "(MG)"
    assert read(field, "a)").text == "a)"


def test_a_close_rival_lowers_the_confidence_and_marks_its_character():
    sure, unsure = (
        read(make_field("digits"), "271"),
        read(make_field("digits"), "2", {"7": 0.6, "1": 0.4}, "1"),
    )
    assert chance(unsure) < 0.85 < load_calibration("latin").threshold < chance(sure)
    assert unsure.alternatives == ["211"]
    assert unsure.character_confidences == pytest.approx([1, 0.6, 1], abs=0.01)


def test_views_that_disagree_are_doubted():
    field = make_field("digits")
    views = [lattice("17"), lattice("1", {"7": 0.05, "1": 0.95})]
    line = read_seen(field, LineLattices(views))
    assert (line.text, line.alternatives, line.doubt) == ("17", ["11"], Flag.TWO_READINGS)


def test_a_pattern_that_backtracks_without_end_flags_the_field():
    field = make_field(pattern="(l|ll)+")
    text = "l" * 70 + "!"
    assert "too long" in clean_value(field, read(field, text).text).problem


@pytest.mark.parametrize(
    ("parts", "text"),
    [
        (({"s": 0.97, "S": 0.03}, "ample City College"), "Sample City College"),
        (("RAME", {"s": 0.97, "S": 0.03}, "H"), "RAMESH"),
        (("sample City College",), "sample City College"),
        (("Kansas ", {"c": 0.97, "C": 0.03}, "ity"), "Kansas city"),
        (("M", {"c": 0.97, "C": 0.03}, "DONALD"), "McDONALD"),
        (("Ludwig ", {"v": 0.97, "V": 0.03}, "an Beethoven"), "Ludwig van Beethoven"),
    ],
)
def test_letters_of_one_shape_in_both_cases_follow_the_rest_unless_clearly_small(parts, text):
    assert settle_case(lattice(*parts).best_path(), lattice(*parts)) == text


def test_a_minus_that_the_network_barely_saw_is_offered():
    assert read(make_field("number"), {"": 1, "-": 1e-4}, "7.2").alternatives == ["-7.2"]


def test_an_uncommon_spelling_or_ending_speaks_against_a_reading_of_free_text():
    common, odd, stray = (read(make_field("text"), text).evidence for text in ("garden", "gqrden", "gardez"))
    assert common["odd_spelling"] < odd["odd_spelling"]
    assert common["odd_ending"] < stray["odd_ending"]
    assert read(make_field("text", content="code"), "gqrdez").evidence["odd_spelling"] == 0


@pytest.mark.parametrize(
    ("kind", "parts", "text"),
    [
        ("number", ["2,75", {"1": 0.8, ",": 0.2}, "000"], "2,75,000"),
        ("number", ["1,25,000", {"1": 0.7, "/": 0.3}, {"": 0.6, "-": 0.4}], "1,25,000/-"),
        ("number", ["5", {"": 0.7, ",": 0.3}, "20,000/-"], "5,20,000/-"),
        ("number", ["520,000"], "520,000"),
        ("number", ["17", {":": 0.9, "": 0.1}, "270"], "17.270"),
        ("number", ["17:27"], "17:27"),
        ("number", ["4%"], "4%"),
        ("date", [{"i": 0.9, "1": 0.1}, {"s": 0.9, "5": 0.1}, "/12/", {"z": 0.9, "2": 0.1}, "3"], "15/12/23"),
        ("text", ["Machin", {"g": 0.7, "e": 0.3}, " le", {"s": 0.6, "a": 0.4}, "rning"], "Machine learning"),
        ("text", ["Grüße aus Köln"], "Grüße aus Köln"),
    ],
)
def test_grammars_and_words_settle_what_a_person_would(kind, parts, text):
    assert read(make_field(kind), *parts).text == text


@pytest.mark.parametrize(
    ("text", "value", "code"),
    [
        ("6½", "6.5", None),
        ("1,25,000/-", "125000", None),
        ("2/5", "2/5", "fraction"),
        ("12kg", "12kg", "has_unit"),
        ("1:05", "1:05", "time_or_ratio"),
    ],
)
def test_what_people_write_in_a_number_field_is_read_or_flagged(text, value, code):
    cleaned = clean_value(make_field("number"), text)
    assert (cleaned.value, cleaned.problem and cleaned.problem.flag.code) == (value, code)
    if text.isascii():
        assert read(make_field("number"), text).text == text
