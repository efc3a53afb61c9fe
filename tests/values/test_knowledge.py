"""Field memory, rosters and checks that confirm, on lattices made by hand."""

import io
import string

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.reading.confirmed import load_knowledge
from inkrow_core.flags import Flag
from templates_forms.rosters import with_rosters
from templates_forms.textfiles import TextFileError
from templates_forms.values.amounts import amount_in_words
from templates_forms.values.check_digits import check_digits_fit
from tests.values.helpers import judged, make_field, make_template
from worker.assembly import Knowledge, weigh_again
from worker.assembly.weighing import weigh_fields
from worker.recognition import Memory
from worker.recognition.stored import stored_json
from worker.results import PageResult, flagged


def knowing(template, name, texts):
    memory = Memory(template)
    for text in texts:
        memory.add(name, text)
    return Knowledge(memory)


def remembering(field, confirmed, *parts):
    template = make_template(field)
    knowledge = knowing(template, field.name, confirmed)
    return weigh_fields(template, {field.name: judged(field, *parts)}, knowledge)[field.name]


PH = [f"{6 + step / 10:.1f}" for step in range(20)]
SCRAWL = ["Qui", "x", {"o": 0.2, "e": 0.8}, "t", {"l": 0.2, "e": 0.8}]


def test_memory_settles_a_scrawl_but_not_clear_writing():
    field = make_field()
    assert judged(field, *SCRAWL).text != "Quixotl"
    assert remembering(field, ["Quixotl"] * 5, *SCRAWL).text == "Quixotl"
    assert remembering(field, ["Quixotl"] * 500, "Quixete").text == "Quixete"


def test_a_column_of_decimals_finds_a_faint_point_and_flags_a_missing_one():
    assert remembering(make_field("number"), PH, "7", {"": 0.8, ".": 0.2}, "3").value == "7.3"
    clear = remembering(make_field("number"), PH, "73")
    assert (clear.value, clear.reason_codes) == ("73", ["unusual_shape"])


@given(st.sampled_from(["digits", "number", "code"]), st.permutations(string.digits))
def test_no_number_is_pulled_toward_an_earlier_one(kind, digits):
    field, start = (make_field(content="code"), "CS4") if kind == "code" else (make_field(kind), "4")
    written, earlier = digits[:2]
    result = remembering(field, [f"{start}{earlier}"] * 30, start, {written: 0.55, earlier: 0.45})
    assert result.text == f"{start}{written}"


def test_one_wrong_confirmation_changes_no_later_reading():
    assert remembering(make_field("number"), [*PH, "73"], "7", {"": 0.6, ".": 0.4}, "3").value == "7.3"
    assert remembering(make_field(), [*["Quixotl"] * 300, "Quixete"], *SCRAWL).text == "Quixotl"


@pytest.mark.parametrize("had_passed", [False, True])
def test_a_stored_field_is_weighed_again_but_a_passed_one_keeps_its_value(had_passed):
    template = make_template(field := make_field())
    first = judged(field, *SCRAWL)
    page = PageResult(file="a", page=1, status="ok", fields={"entry": first})
    stored = PageResult.model_validate_json(stored_json(page))
    current = {"entry": first.model_copy(update={"needs_review": not had_passed})}
    changed = weigh_again(template, [stored], current, {}, knowing(template, "entry", ["Quixotl"] * 5))[
        "entry"
    ]
    if had_passed:
        assert (changed.text, changed.reason_codes) == (first.text, ["second_thoughts"])
    assert (changed.alternatives[0] if had_passed else changed.text) == "Quixotl"
    assert "readings" not in page.model_dump_json()


def test_an_export_gives_only_what_is_not_flagged(tmp_path):
    template = make_template(make_field(name="town"), make_field("number", name="ph"))
    rows = ["file,status,review,town,ph", "a,ok,,Ilam,7.1", "b,needs_review,ph,Ilam,99", "c,ok,,?,"]
    (path := tmp_path / "rows.csv").write_text("\n".join(rows))
    memory = load_knowledge([path], {"form": template})["form"].memory
    assert (len(memory.column("town")), len(memory.column("ph"))) == (2, 1)
    path.write_text("other,columns\n1,2")
    with pytest.raises(TextFileError, match="no column headed"):
        load_knowledge([path], {"form": template})


def weighed(template, **writing):
    return weigh_fields(
        template, {name: judged(template.field(name), *each) for name, each in writing.items()}
    )


CLASS = "Class 7, spring\n\nRoll,Student,Section\n101,Sita Thapa,A\n102,Gita Thapa,B\n117,Hari Oli,C\n"


def class_form(content=None):
    check = {"type": "roster", "file": "class.csv", "fields": ["roll", "student"], "fill": ["section"]}
    fields = make_field("digits", "roll"), make_field(name="student", content="name")
    content = CLASS.encode() if content is None else content
    return with_rosters(make_template(*fields, checks=[check]), {"class.csv": content})


def test_a_clear_roll_number_settles_a_scrawled_name_and_fills_the_row():
    student = [{"S": 0.7, "G": 0.3}, "ita Th", {"o": 0.8, "a": 0.2}, "pa"]
    form = weighed(class_form(), roll=["102"], student=student)
    assert [result.value for result in form.values()] == ["102", "Gita Thapa", "B"]
    assert not any(result.needs_review for result in form.values())


@pytest.mark.parametrize(("roll", "student"), [("103", "Gita Thapa"), ("102", "Rita Thapa"), ("9", "Om Rai")])
def test_a_stranger_is_flagged_and_never_snapped_to_a_row(roll, student):
    form = weighed(class_form(), roll=[roll], student=[student])
    assert [result.value for result in form.values()] == [roll, student, ""]
    assert form["roll"].reason_codes == form["student"].reason_codes == ["not_on_roster"]


@pytest.mark.parametrize("roll", ["1204.0", "1,204", "1.204"])
def test_a_spreadsheets_format_is_no_part_of_a_roll_number(roll):
    template = class_form(f"roll;student;section\n{roll};Om Rai;C".encode())
    form = weighed(template, roll=["1204"], student=["Om Rai"])
    assert [result.value for result in form.values()] == ["1204", "Om Rai", "C"]


def test_a_long_list_finds_its_row_and_settles_a_doubt_about_ink():
    rows = "".join(f"{5000 + at},Ram {at:x} Rai,D\n" for at in range(4000))
    template = class_form((CLASS + rows).encode())
    results = {
        "roll": flagged(judged(template.field("roll"), "117"), Flag.FAINT),
        "student": judged(template.field("student"), "Hari Ol", {"l": 0.6, "i": 0.4}),
    }
    form = weigh_fields(template, results)
    assert [(each.value, each.needs_review) for each in form.values()] == [
        (value, False) for value in ("117", "Hari Oli", "C")
    ]
    both_struck = {name: flagged(result, Flag.STRUCK_OUT) for name, result in results.items()}
    assert "struck_out" in weigh_fields(template, both_struck)["roll"].reason_codes


def test_a_workbook_is_a_roster_too():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Class 7"], ["roll", "student", "section"], [7, "Hari Oli", "C"]):
        book.active.append(row)
    book.save(file)
    form = weighed(class_form(file.getvalue()), roll=["007"], student=["Hari Oli"])
    assert [result.value for result in form.values()] == ["007", "Hari Oli", "C"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"roll,student,section\n", "0 rows"),
        (b"roll,pupil,section\n1,a,b", 'no column headed "student"'),
        (b"roll,student,section\n1,,b", 'for "student" in "class.csv" is empty'),
        (b"roll,student,section\n9.8E+11,a,b", "has rounded"),
        (b"PK\x03\x04torn", "damaged"),
    ],
)
def test_a_useless_roster_is_refused_with_its_cause(content, cause):
    with pytest.raises(TextFileError, match=cause):
        class_form(content)


SUM = make_template(
    *(make_field("digits", name) for name in "abc"),
    checks=[{"type": "sum", "fields": ["a", "b"], "total": "c"}],
)


def test_a_sum_chooses_among_readings_and_raises_their_confidence():
    doubtful = ["1", {"1": 0.6, "7": 0.4}]
    form = weighed(SUM, a=doubtful, b=["20"], c=["37"])
    assert (form["a"].value, form["a"].alternatives[0]) == ("17", "11")
    assert form["a"].confidence > 0.9 > judged(SUM.field("a"), *doubtful).confidence


def test_a_writers_own_mistake_stays_as_written():
    form = weighed(SUM, a=["1", {"1": 0.9999, "7": 0.0001}], b=["20"], c=["37"])
    assert [(result.value, result.reason_codes) for result in form.values()] == [
        (value, ["wrong_sum"]) for value in ("11", "20", "37")
    ]


def test_an_amount_in_words_settles_its_figures():
    check = {"type": "in_words", "fields": ["amount", "words"]}
    template = make_template(make_field("number", "amount"), make_field(name="words"), checks=[check])
    figures = ["2,", {"1": 0.6, "7": 0.4}, "5,000/-"]
    form = weighed(template, amount=figures, words=["Two lakh seventy five thousand only"])
    assert form["amount"].value == "275000"
    assert "words_differ" in weighed(template, amount=["500"], words=["Six hundred"])["amount"].reason_codes


def test_words_and_figures_help_each_other_with_no_check_and_never_flag():
    template = make_template(make_field("number", "amount"), make_field(name="words"))
    words = ["Two ", {"C": 0.97, "l": 0.03}, "akh ", {"t": 0.99, "f": 0.01}, "ifty Thousand"]
    form = weighed(template, amount=["2,", {"3": 0.6, "5": 0.4}, "0,000"], words=words)
    assert (form["amount"].value, form["words"].text.lower()) == ("250000", "two lakh fifty thousand")
    other = weighed(template, amount=["2,30,000"], words=words)["amount"]
    assert other.value == "230000"
    assert "words_differ" not in other.reason_codes
    assert judged(template.field("words"), "Two Lakes").text == "Two Lakes"


@pytest.mark.parametrize(
    ("words", "amount"),
    [
        ("Rupees one crore twenty lakhs and five only", "12000005"),
        ("twolakhseventy thousand", "270000"),
        ("Ten dollars and fifty cents", "10.5"),
        ("five five", "None"),
        ("one thousand two thousand", "None"),
    ],
)
def test_amounts_in_words(words, amount):
    assert str(amount_in_words(words)) == amount


@given(
    st.sampled_from([("79927398713", "luhn"), ("0306406152", "mod11"), ("GB82WEST12345698765432", "mod97")]),
    st.integers(1, 10),
    st.sampled_from(string.digits),
)
def test_check_digits_catch_every_single_wrong_digit(example, back, digit):
    code, scheme = example
    changed = code[:-back] + digit + code[len(code) - back + 1 :]
    assert check_digits_fit(changed, scheme) == (changed == code)
