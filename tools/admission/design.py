"""The layout of the admission form, and of the library slip that serves as a page of another form."""

from typing import Any

from reportlab.lib.colors import white

from tools.admission.sheet import ACCENT, HEIGHT, HINT, LEFT, RIGHT, Sheet

CHECKS = [
    {"type": "sum", "fields": ["paper_1", "paper_2"], "total": "score"},
    {"type": "ordered", "fields": ["see_year", "grade_12_year"]},
    {"type": "same_date", "fields": ["born_bs", "born_ad"]},
    {"type": "within", "fields": ["municipality", "district", "province"]},
]


def admission_form() -> tuple[bytes, dict[str, Any]]:
    """The printable PDF and its template."""
    sheet = Sheet("Application for admission")
    for part in (_header, _programme, _entrance, _school, _personal, _address, _declaration):
        part(sheet)
    return sheet.pdf(), {
        "format": 1,
        "name": "admission",
        "title": "Application for admission",
        "image": "blank.png",
        "anchors": [anchor for anchor in sheet.anchors if " " in anchor["text"]][1::2],
        "fields": sorted(sheet.fields, key=lambda field: field["type"] == "photo"),
        "checks": CHECKS,
    }


def library_slip() -> tuple[bytes, list[dict[str, Any]]]:
    """The same college's letterhead over other questions: a page that is easily put into the wrong stack."""
    sheet = Sheet("Library card request")
    _letterhead(sheet, "LIBRARY CARD REQUEST", "पुस्तकालय परिचयपत्र")
    sheet.section(430, 1, "READER", "पाठक")
    sheet.written("reader", "text", "Name", "नाम", (LEFT, 540, 900, 76))
    sheet.written("year", "digits", "Year of study", "वर्ष", (1040, 540, 514, 76))
    sheet.section(680, 2, "BOOKS WANTED", "चाहिएका पुस्तक")
    sheet.written("books", "text", "Titles", "one on each line", (LEFT, 790, RIGHT - LEFT, 480), lines=6)
    sheet.text(LEFT, 1350, "Books are lent for two weeks. Bring this slip to the counter with your receipt.")
    return sheet.pdf(), sheet.fields


def _letterhead(sheet: Sheet, english: str, nepali: str) -> None:
    canvas = sheet.canvas
    canvas.setFillColor(ACCENT)
    canvas.circle(LEFT + 80, HEIGHT - 170, 80, stroke=False, fill=True)
    canvas.setFillColor(white)
    canvas.circle(LEFT + 116, HEIGHT - 132, 11, stroke=False, fill=True)
    peaks = [(24, 198), (66, 126), (92, 170), (106, 154), (136, 198)]
    pages = [(34, 207), (60, 205), (80, 214), (100, 205), (126, 207), (100, 216), (80, 228), (60, 216)]
    for corners in (peaks, pages):
        path = canvas.beginPath()
        path.moveTo(LEFT + corners[0][0], HEIGHT - corners[0][1])
        for x, y in corners[1:]:
            path.lineTo(LEFT + x, HEIGHT - y)
        canvas.drawPath(path, stroke=False, fill=True)
    sheet.anchor(290, 158, "Sample Valley College", 66, "title")
    end = sheet.text(290, 222, "नमुना उपत्यका कलेज", 38, "title", ACCENT)
    sheet.text(end + 26, 220, "Faculty of Engineering", 28, colour=HINT)
    sheet.line((LEFT, 272), (1250, 272), 3)
    sheet.text(sheet.anchor(LEFT, 330, english, 40) + 30, 330, nepali, 34, "bold", ACCENT)


def _header(sheet: Sheet) -> None:
    _letterhead(sheet, "APPLICATION FOR ADMISSION", "भर्ना आवेदन फाराम")
    sheet.text(
        LEFT,
        372,
        "Write clearly in blue or black ink, one character to a cell. Tick the boxes that apply.",
        22,
        colour=HINT,
    )
    sheet.text(LEFT, 403, "नीलो वा कालो मसीले प्रस्ट लेख्नुहोस्। मिल्ने कोठामा चिनो लगाउनुहोस्।", 22, colour=HINT)
    box = (1294, 86, 260, 320)
    sheet.frame(box, dashed=True)
    sheet.text(1342, 238, "Passport photo", 23, colour=HINT)
    sheet.text(1402, 274, "फोटो", 23, colour=HINT)
    sheet.note("photo", "photo", "Passport photo", box, required=True)


def _programme(sheet: Sheet) -> None:
    sheet.section(430, 1, "PROGRAMME", "कार्यक्रम")
    sheet.caption(LEFT, 527, "Bachelor in", "tick one")
    programmes = {
        "Civil": (370, "सिभिल"),
        "Computer": (640, "कम्प्युटर"),
        "Electrical": (930, "इलेक्ट्रिकल"),
        "Architecture": (1230, "आर्किटेक्चर"),
    }
    sheet.choice("programme", "Programme", 498, programmes, required=True)
    sheet.caption(LEFT, 593, "Shift", "one or more")
    shifts = {"Morning": (370, "बिहान"), "Day": (640, "दिउँसो"), "Evening": (930, "साँझ")}
    sheet.choice("shifts", "Shift", 564, shifts, multiple=True)
    sheet.note("hostel", "checkbox", "Hostel", sheet.tick_box(1230, 564, "I need a hostel place"))


def _entrance(sheet: Sheet) -> None:
    sheet.section(630, 2, "ENTRANCE EXAMINATION", "प्रवेश परीक्षा")
    sheet.written(
        "roll_number",
        "digits",
        "Roll number",
        "रोल नम्बर",
        (LEFT, 724, 360, 70),
        cells=6,
        pattern="[0-9]{6}",
        required=True,
    )
    sheet.written("rank", "digits", "Rank", "योग्यताक्रम", (490, 724, 220, 70), min=1, max=99999)
    sheet.written("paper_1", "number", "Paper I", "out of 70", (770, 724, 220, 70), min=0, max=70)
    sheet.text(1003, 770, "+", 34, colour=HINT)
    sheet.written("paper_2", "number", "Paper II", "out of 70", (1036, 724, 220, 70), min=0, max=70)
    sheet.text(1269, 770, "=", 34, colour=HINT)
    sheet.written("score", "number", "Total score", "कुल अङ्क", (1302, 724, 252, 70), min=0, max=140)


def _school(sheet: Sheet) -> None:
    sheet.section(820, 3, "SCHOOL RESULTS", "शैक्षिक योग्यता")
    sheet.caption(290, 901, "School", "विद्यालयको नाम")
    sheet.caption(1050, 901, "Year passed", "B.S.")
    sheet.caption(1330, 901, "GPA", "out of 4")
    for name, level, top in (("see", "SEE", 914), ("grade_12", "Grade 12", 998)):
        sheet.text(LEFT, top + 44, level, 25, "bold")
        sheet.written(
            f"{name}_school", "text", f"{level}: school", None, (290, top, 730, 70), content="words"
        )
        sheet.written(
            f"{name}_year",
            "digits",
            f"{level}: year passed",
            None,
            (1050, top, 240, 70),
            cells=4,
            min=2040,
            max=2120,
        )
        sheet.written(f"{name}_gpa", "number", f"{level}: GPA", None, (1330, top, 224, 70), min=0, max=4)


def _personal(sheet: Sheet) -> None:
    sheet.section(1094, 4, "PERSONAL DETAILS", "व्यक्तिगत विवरण")
    sheet.written(
        "full_name",
        "text",
        "Full name",
        "in BLOCK LETTERS",
        (LEFT, 1188, RIGHT - LEFT, 70),
        content="name",
        case="upper",
        required=True,
    )
    sheet.written(
        "name_ne",
        "text",
        "Full name in Devanagari",
        "पूरा नाम देवनागरीमा",
        (LEFT, 1308, 860, 84),
        script="devanagari",
        content="name",
    )
    sheet.caption(1000, 1295, "Gender", "लिङ्ग")
    sheet.choice("gender", "Gender", 1330, {"Female": (1000, ""), "Male": (1210, ""), "Other": (1400, "")})
    comb = {"cells": 8, "date_order": "ymd"}
    sheet.written(
        "born_bs",
        "date",
        "Date of birth, B.S.",
        "YYYY MM DD",
        (LEFT, 1442, 432, 70),
        **comb,
        calendar="bs",
        min="2000-01-01",
        max="2099-12-30",
    )
    sheet.written(
        "born_ad",
        "date",
        "Date of birth, A.D.",
        "YYYY MM DD",
        (556, 1442, 432, 70),
        **comb,
        min="1943-04-14",
        max="2043-04-13",
    )
    sheet.written(
        "phone", "phone", "Mobile number", "मोबाइल नम्बर", (1014, 1442, 540, 70), cells=10, pattern="9[0-9]{9}"
    )
    sheet.written("email", "email", "E-mail", "इमेल", (LEFT, 1562, 888, 70))
    sheet.written(
        "citizenship_number",
        "text",
        "Citizenship number",
        "नागरिकता नम्बर",
        (1014, 1562, 540, 70),
        content="code",
        pattern="[0-9]+([-/][0-9]+)*",
    )


def _address(sheet: Sheet) -> None:
    sheet.section(1658, 5, "HOME ADDRESS", "ठेगाना")
    sheet.written(
        "municipality",
        "text",
        "Municipality",
        "पालिका",
        (LEFT, 1752, 480, 70),
        choices_list="nepal_local_levels",
    )
    sheet.written("ward", "digits", "Ward", "वडा", (604, 1752, 130, 70), min=1, max=35)
    sheet.written(
        "district", "text", "District", "जिल्ला", (758, 1752, 400, 70), choices_list="nepal_districts"
    )
    sheet.written(
        "province", "text", "Province", "प्रदेश", (1182, 1752, 372, 70), choices_list="nepal_provinces"
    )
    sheet.written(
        "postal_address",
        "text",
        "Address for letters",
        "पत्राचार ठेगाना",
        (LEFT, 1872, RIGHT - LEFT, 132),
        lines=2,
        content="words",
    )


def _declaration(sheet: Sheet) -> None:
    sheet.section(2030, 6, "DECLARATION", "स्वघोषणा")
    agreed = sheet.tick_box(LEFT, 2100, "The details above are true.")
    sheet.text(LEFT + 54, 2166, "माथिका विवरण सही छन्।", 22, colour=HINT)
    sheet.note("declaration", "checkbox", "The details above are true", agreed, required=True)
    sheet.written("signature", "signature", "Signature", "हस्ताक्षर", (556, 2124, 432, 116), required=True)
    sheet.written(
        "signed_on", "date", "Date, A.D.", "day/month/year", (1014, 2124, 340, 70), date_order="dmy"
    )
    box = (1384, 2090, 170, 170)
    sheet.frame(box, dashed=True)
    for line, words in enumerate(("Office use:", "receipt", "sticker")):
        sheet.text(1422, 2154 + 26 * line, words, 19, colour=HINT)
    sheet.note("receipt", "barcode", "Receipt sticker", box)
    sheet.text(LEFT, 2240, "Form A-1 · a sample form of Inkrow", 19, colour=HINT)
