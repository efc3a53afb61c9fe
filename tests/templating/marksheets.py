"""A synthetic mark sheet with one table, and copies of it that are filled in with a handwriting font."""

import functools

import cv2
import numpy as np

from templates_forms.blanks import decode_blank
from templates_forms.schema import Field
from tests.web.blanks import Sheet
from tools.filling import fill_page

XS, TOPS, ROW_HEIGHT = (150, 260, 800, 1100, 1400), (640, 720, 800, 880), 80
BOXES = {
    "pupil": (400, 270, 620, 76),
    "issued": (400, 400, 400, 76),
    "office_use": (1100, 400, 300, 76),
    "boarder": (150, 1060, 40, 40),
    "bus": (450, 1060, 40, 40),
    "meals": (750, 1060, 40, 40),
}
COLUMNS = ("subject", "written", "oral")
COPIES = (
    ("MAYA RAI", "25/03/2081", "boarder", [("History", "47", "8.5"), ("Music", "62", "7.5")]),
    (
        "TOM HART",
        "17/11/2080",
        "bus",
        [("Physics", "35", "6.5"), ("Drama", "74", "9.5"), ("Art", "58", "4.5")],
    ),
    ("HEMA NATH", "30/06/2082", "meals", [("Geography", "23", "3.5")]),
)


@functools.cache
def blank():
    sheet = Sheet("RIVERSIDE SCHOOL MARK SHEET")
    for name, caption, x in (
        ("pupil", "Pupil", 150),
        ("issued", "Issued", 150),
        ("office_use", "Office use", 900),
    ):
        sheet.text(x, BOXES[name][1] + 50, caption)
        sheet.box(name, *BOXES[name])
    for left, right, heading in zip(XS, XS[1:], ("No.", *map(str.title, COLUMNS)), strict=False):
        sheet.text(left + 20, TOPS[0] - 28, heading)
        for top in (TOPS[0] - ROW_HEIGHT, *TOPS):
            sheet.box(None, left, top, right - left, ROW_HEIGHT)
    for number, top in enumerate(TOPS, 1):
        sheet.text(XS[0] + 40, top + 52, str(number))
    for name in ("boarder", "bus", "meals"):
        sheet.box(name, *BOXES[name])
        sheet.text(BOXES[name][0] + 60, 1092, name.title())
    sheet.text(150, 1400, "Enter the marks of each subject in ink, and leave the other rows empty.")
    sheet.text(150, 1460, "Questions about a mark go to the head of the department within a week.")
    sheet.text(150, 2100, "Return this sheet to the school office", size=14)
    return decode_blank(sheet.content(), "marks.pdf")[0]


def cell(row, column):
    left, right = XS[column + 1 : column + 3]
    return left, TOPS[row], right - left, ROW_HEIGHT


@functools.cache
def filled(number):
    """Straight, in the blank's pixels. The pupil's name runs out of its box on the right."""
    pupil, issued, ticked, rows = COPIES[number]
    x, y, _, height = BOXES["pupil"]
    fields = [
        Field(name="pupil", box=(x + 400 + 20 * number, y, 330, height)),
        Field(name="issued", box=BOXES["issued"]),
        Field(name="tick", type="checkbox", box=BOXES[ticked]),
    ]
    entries = {"pupil": pupil, "issued": issued, "tick": "1"}
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            fields.append(Field(name=f"cell_{row}_{column}", box=cell(row, column)))
            entries[fields[-1].name] = value
    return fill_page(blank(), fields, entries, seed=number)


@functools.cache
def scan(number):
    """Each is shifted and turned in its own way."""
    height, width = blank().shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), (0.4, -0.9, 1.2)[number], 1)
    turn[:, 2] += np.array([(0, 0), (14, -9), (-11, 17)][number])
    moved = cv2.warpAffine(filled(number), turn, (width, height), borderValue=255)
    return cv2.convertScaleAbs(moved, alpha=0.9 - 0.04 * number, beta=15)


def png(image):
    return cv2.imencode(".png", image)[1].tobytes()
