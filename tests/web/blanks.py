"""Synthetic blanks in several styles, drawn with the places that ought to be found on them."""

import io

import cv2
import numpy as np
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from templates_forms.blanks import decode_blank

POINTS_A_PIXEL = 72 / 200


class Sheet:
    """A PDF page that is drawn on in the pixels of a template."""

    def __init__(self, title="LIBRARY MEMBERSHIP CARD"):
        self.file = io.BytesIO()
        self.pdf = Canvas(self.file, pagesize=A4, invariant=True)
        self.places = {}
        self.text(150, 170, title, size=18, font="Helvetica-Bold")

    def points(self, x, y, width=0, height=0):
        """Left, bottom, width and height as a PDF counts them."""
        scale = POINTS_A_PIXEL
        return x * scale, A4[1] - (y + height) * scale, width * scale, height * scale

    def text(self, x, baseline, words, size=11, font="Helvetica"):
        self.pdf.setFont(font, size)
        self.pdf.drawString(*self.points(x, baseline)[:2], words)

    def rule(self, x, y, width=0, height=0, dash=()):
        self.pdf.setDash(list(dash))
        self.pdf.line(*self.points(x, y)[:2], *self.points(x + width, y + height)[:2])
        self.pdf.setDash([])

    def box(self, name, *box, radius=0, dash=()):
        self.pdf.setDash(list(dash))
        self.pdf.roundRect(*self.points(*box), radius)
        self.pdf.setDash([])
        self.expect(name, *box)

    def underline(self, name, x, y, width, dash=()):
        self.rule(x, y, width, dash=dash)
        self.expect(name, x, y - 50, width, 52)

    def expect(self, name, *box):
        if name:
            self.places[name] = box

    def content(self):
        self.pdf.save()
        return self.file.getvalue()


def every_style():
    sheet = Sheet()
    sheet.rule(150, 210, 1350)
    sheet.text(150, 320, "Full name:")
    sheet.underline("full_name", 310, 324, 700)
    sheet.text(1050, 320, "Phone:")
    sheet.underline("phone", 1160, 324, 340, dash=(1, 3))
    sheet.text(150, 410, "Occupation " + "." * 70)
    sheet.expect("occupation", 312, 362, 594, 52)

    sheet.text(150, 510, "E-mail")
    sheet.box("e_mail", 310, 465, 700, 66, radius=5)
    sheet.text(150, 590, "Date of birth (DD MM YYYY)")
    for cell in range(8):
        sheet.box(None, 150 + 60 * cell, 605, 52, 62)
    sheet.expect("date_of_birth", 150, 605, 472, 62)
    sheet.text(800, 640, "Card number")
    sheet.rule(1000, 660, 300)
    for tick in range(7):
        sheet.rule(1000 + 50 * tick, 640, height=20)
    sheet.expect("card_number", 1000, 610, 300, 52)

    sheet.text(150, 770, "Member:")
    for x, word in ((320, "Student"), (560, "Teacher")):
        sheet.box(f"member_{word.lower()}", x, 742, 32, 32)
        sheet.text(x + 46, 770, word)
    for x, word in ((150, "Monthly"), (400, "Yearly")):
        sheet.box(word.lower(), x, 832, 36, 36, radius=6.48)
        sheet.text(x + 50, 862, word)

    for column, heading in enumerate(("Subject", "Teacher", "Marks")):
        for row, subject in enumerate((None, "Physics", "History")):
            name = f"{subject}_{heading}".lower() if row and column else None
            sheet.box(name, 150 + 400 * column, 940 + 70 * row, 400, 70)
            if words := (heading if not row else subject if not column else None):
                sheet.text(170 + 400 * column, 985 + 70 * row, words)

    sheet.box(None, 150, 1220, 700, 110)
    sheet.text(162, 1248, "Street address", size=8)
    sheet.expect("street_address", 150, 1254, 700, 76)
    sheet.box("affix_photo", 1200, 1220, 260, 320, dash=(4, 3))
    sheet.text(1250, 1390, "Affix photo")

    sheet.text(150, 1480, "Rules of the library")
    sheet.rule(150, 1486, 255)
    sheet.text(150, 1530, "BOOKS ON LOAN DO NOT GO ABROAD. Return them within 100 days...")
    sheet.underline("signature", 1050, 1900, 450)
    sheet.text(1200, 1935, "Signature")
    return sheet


def as_scanned(content, degrees, scale):
    """A PNG of the first page, turned, shaded and noisy, and the matrix that moves points the same way."""
    page = decode_blank(content, "blank.pdf")[0]
    height, width = page.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1) * scale
    size = round(width * scale), round(height * scale)
    moved = cv2.warpAffine(cv2.GaussianBlur(page, (0, 0), 0.7), matrix, size, borderValue=255)
    noise = np.random.default_rng(1).normal(0, 3, moved.shape)
    scan = (moved * np.linspace(0.95, 0.85, size[0]) + 10 + noise).clip(0, 255).astype(np.uint8)
    return cv2.imencode(".png", scan)[1].tobytes(), matrix


def club_form(name="", ticked=False):
    """A small form as a PDF: empty, or filled in with type, which any recognizer reads."""
    sheet = Sheet("CHESS CLUB APPLICATION")
    for row, label in enumerate(("Full name", "Name in Devanagari", "District", "Amount paid")):
        sheet.text(150, 320 + 130 * row, label)
        sheet.box(None, 480, 270 + 130 * row, 900, 76)
    sheet.box(None, 150, 830, 40, 40)
    sheet.text(210, 862, "Beginner")
    sheet.text(150, 1250, "Members meet every Friday in the reading room, from four until six.")
    sheet.text(150, 1310, "Bring your own board if you have one. Clocks are kept by the secretary.")
    sheet.text(150, 2100, "Hand this sheet to the club secretary", size=14)
    sheet.text(510, 325, name, size=16)
    if ticked:
        sheet.pdf.setLineWidth(1.6)
        sheet.rule(152, 832, 36, 36)
        sheet.rule(152, 868, 36, -36)
    return sheet.content()
