"""The troubles of real paper, drawn on synthetic forms at random places, sizes and shades.

Each spoils a `Sheet`, and changes its `entries` to what a person would then take from the paper.
"""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tests.pipeline import drawn
from tests.pipeline.sheets import UNREADABLE
from tools.filling import LATIN_FONT
from worker.imaging.geometry import Box


def at(box, across, down):
    return box.left + across * box.width, box.top + down * box.height


# All ink is accounted for.


def fold(sheet):
    y = at(sheet.box(sheet.form.numbers[0]), 0, sheet.between(0.3, 0.7))[1]
    ends = [(0, y + sheet.between(-4, 4)), (sheet.blank.shape[1], y + sheet.between(-4, 4))]
    sheet.stroke(ends, (round(sheet.between(110, 190)),) * 3, 0.3)
    sheet.stroke(np.add(ends, (0, 0.5 * sheet.unit)), (228,) * 3, 0.8)


def streak(sheet):
    for name in (sheet.form.checkbox, sheet.form.signature):
        x = at(sheet.box(name), sheet.between(0.35, 0.65), 0)[0]
        sheet.stroke(
            [(x, 0), (x, len(sheet.blank))], (round(sheet.between(40, 150)),) * 3, sheet.between(0.15, 0.35)
        )


def joined_cells(sheet):
    first, second = (
        sheet.write_in(name, text, text) for name, text in zip(sheet.form.numbers, "73", strict=True)
    )
    sheet.stroke([at(first, 0.5, 0.5), at(second, 0.6, sheet.between(0.4, 0.9))])


def outside_its_box(sheet):
    x, y = sheet.form.beside
    sheet.write("58", x + sheet.between(-8, 8), y + sheet.between(-4, 4), sheet.between(4, 4.8) * sheet.unit)
    sheet.entries[sheet.form.lone] = "58"


def correction_above_comb(sheet):
    box, cell = sheet.box(sheet.form.comb), sheet.random.choice((4, 5))
    width = box.width / sheet.fields[sheet.form.comb].cells
    place = Box(box.left + cell * width, box.top, width, box.height)
    sheet.stroke([at(place, 0.15, 0.85), at(place, 0.85, 0.15)])
    sheet.write(
        "9", place.left + 0.25 * width, box.top - sheet.between(0.8, 1.5) * sheet.unit, 3.8 * sheet.unit
    )
    sheet.entries[sheet.form.comb] = UNREADABLE


def _tick(sheet, box, tail=1.0):
    sheet.stroke([at(box, 0.15, 0.5), at(box, 0.4, 0.85), at(box, 0.4 + 0.6 * tail, 0.85 - 0.95 * tail)])


def tick_after_label(sheet):
    option = sheet.random.choice(sheet.fields[sheet.form.choice].options)
    box = Box(*option.box)
    label = sheet.blank[box.top : box.bottom, box.right + 4 : box.right + 145].min(axis=0) < 128
    _tick(sheet, Box(box.right + np.flatnonzero(label)[-1] + sheet.between(6, 16), box.top, *box.size))
    sheet.entries[sheet.form.choice] = option.value


def pale_beside_dark(sheet):
    written = sheet.write_in(sheet.form.numbers[0], "5", "53")
    sheet.write(
        "3", written.right + sheet.unit, written.bottom, written.height, (round(sheet.between(150, 190)),) * 3
    )


def punched_hole(sheet):
    box = sheet.box(sheet.form.text)
    middle = np.int32(
        (box.left + sheet.between(0.5, 2) * sheet.unit, box.top + box.height * sheet.between(0.4, 0.6))
    )
    cv2.circle(sheet.page, middle, round(3 * sheet.unit), (255,) * 3, -1)
    sheet.entries[sheet.form.text] = UNREADABLE


def hole_inside_box(sheet):
    written = sheet.write_in(sheet.form.text, "RAM NAMUNA", size=0.45)
    middle, radius = np.int32(at(written, sheet.between(0.2, 0.9), 0.5)), round(3 * sheet.unit)
    cv2.circle(sheet.page, middle, radius, (255,) * 3, -1)
    cv2.circle(sheet.page, middle, radius, (round(sheet.between(205, 225)),) * 3, 2, cv2.LINE_AA)


def white_label(sheet):
    written = sheet.write_in(sheet.form.text, "RAM NAMUNA", size=0.45)
    sheet.page[:] = sheet.page * np.float32(sheet.between(0.88, 0.94))
    label = Box(written.left, written.top, written.width * sheet.between(0.4, 1), written.height).widened(
        4, 4
    )
    sheet.page[label.within(sheet.box(sheet.form.text)).window] = 255


def void(sheet):
    box = sheet.box(sheet.form.comb)
    x, top, bottom = (
        box.left + sheet.between(-20, 40),
        box.top - 28 * sheet.unit,
        box.bottom + 25 * sheet.unit,
    )
    colour = sheet.random.choice([(200, 30, 30), sheet.pen])
    sheet.stroke([(x, top), (x + 18 * sheet.unit, bottom), (x + 36 * sheet.unit, top)], colour, 0.6)
    ring = cv2.ellipse2Poly(
        np.int32((x + 60 * sheet.unit, box.top)), np.int32((16 * sheet.unit, 26 * sheet.unit)), 8, 0, 360, 10
    )
    sheet.stroke(ring, colour, 0.6)
    sheet.entries[sheet.form.comb] = UNREADABLE


# All print is checked.


def reordered_options(sheet):
    first, second = sheet.random.sample(sheet.fields[sheet.form.choice].options, 2)
    labels = [
        Box(option.box[0] + option.box[2] + 4, option.box[1], 125, option.box[3]).window
        for option in (first, second)
    ]
    sheet.page[labels[0]], sheet.page[labels[1]] = sheet.page[labels[1]].copy(), sheet.page[labels[0]].copy()
    _tick(sheet, Box(*first.box))
    sheet.entries[sheet.form.choice] = second.value


# A mark must look like a mark.


def dash_in_box(sheet):
    box = sheet.box(sheet.form.checkbox)
    sheet.stroke(
        [at(box, sheet.between(0, 0.2), sheet.between(0.45, 0.55)), at(box, sheet.between(0.8, 1), 0.5)]
    )


def no_in_box(sheet):
    box = sheet.box(sheet.form.checkbox)
    sheet.write("NO", *at(box, sheet.between(-0.05, 0.08), 0.78), box.height * sheet.between(0.5, 0.6))


def neighbours_tail(sheet):
    box = sheet.box(sheet.form.checkbox)
    sheet.stroke(
        [at(box, -0.6, 1.9), at(box, -0.3, 2.3), at(box, sheet.between(0.6, 0.9), sheet.between(-0.2, 0.2))]
    )


def not_applicable(sheet):
    sheet.write_in(sheet.form.signature, sheet.random.choice(("N/A", "NA", "n/a")), "0")


def sign_here(sheet):
    box = sheet.box(sheet.form.signature)
    place = Box(*at(box, sheet.between(0.05, 0.2), 0.3), *[sheet.between(0.35, 0.55) * box.height] * 2)
    sheet.stroke([at(place, 0, 0), at(place, 1, 1)])
    sheet.stroke([at(place, 1, 0), at(place, 0, 1)])


def smudge(sheet):
    box = sheet.box(sheet.form.signature)
    middle, axes = (
        at(box, sheet.between(0.3, 0.7), 0.5),
        np.array((sheet.between(4, 8), sheet.between(0.7, 1.5))),
    )
    cover = cv2.ellipse(
        sheet.canvas(), (middle, tuple(2 * axes * sheet.unit), sheet.between(-20, 20)), 255, -1
    )
    sheet.dye(cv2.blur(cover, (9, 9)), (round(sheet.between(90, 170)),) * 3)


# Colour


def _stamp(sheet, middle, colour):
    width, height = round(sheet.between(38, 50) * sheet.unit), round(sheet.between(16, 22) * sheet.unit)
    cover = Image.fromarray(sheet.canvas())
    pen, font = ImageDraw.Draw(cover), ImageFont.load_default(height / 3.6)
    if sheet.random.random() < 0.35:
        height = round(0.7 * width)
        pen.ellipse(Box(*middle, 0, 0).widened(width / 2, height / 2).edges, None, 255, 4)
    else:
        pen.rounded_rectangle(Box(*middle, 0, 0).widened(width / 2, height / 2).edges, 8, None, 255, 4)
    pen.multiline_text(middle, "RECEIVED\nMAIN OFFICE", 255, font, "mm", align="center", stroke_width=1)
    turned = np.array(cover.rotate(sheet.between(-15, 15), Image.Resampling.BILINEAR, center=middle))
    blotches = np.random.default_rng(sheet.seed).integers(190, 256, (200, 140), np.uint8)
    sheet.dye(cv2.multiply(turned, cv2.resize(blotches, cover.size), scale=1 / 255), colour)


STAMPS = [(130, 70, 190), (215, 70, 80), (60, 160, 110)]


def stamp_over_values(sheet):
    _stamp(
        sheet, at(sheet.box(sheet.form.numbers[0]), sheet.between(0.3, 0.7), 0.5), sheet.random.choice(STAMPS)
    )


def stamp_in_signature(sheet):
    _stamp(
        sheet, at(sheet.box(sheet.form.signature), sheet.between(0.4, 0.6), 0.5), sheet.random.choice(STAMPS)
    )


def grey_stamp_over_box(sheet):
    _stamp(sheet, at(sheet.box(sheet.form.checkbox), sheet.between(-1, 2), sheet.between(0, 1)), (90, 90, 90))
    sheet.capture = lambda page: cv2.cvtColor(page, cv2.COLOR_RGB2GRAY)


def highlighter(sheet):
    first, last = map(sheet.box, sheet.form.numbers)
    colour = sheet.random.choice([(255, 120, 185), (255, 170, 70), (110, 240, 120), (110, 210, 255)])
    ends = [at(first, -0.05, sheet.between(0.4, 0.6)), at(last, 0.9, sheet.between(0.4, 0.6))]
    sheet.stroke(ends, colour, sheet.between(2.8, 4.5))


def highlighter_in_grey(sheet):
    highlighter(sheet)
    sheet.capture = lambda page: cv2.cvtColor(page, cv2.COLOR_RGB2GRAY)


def show_through(sheet):
    back = Image.fromarray(sheet.canvas())
    font = ImageFont.truetype(LATIN_FONT, 7 * sheet.unit)
    for y in range(150, back.height - 100, round(sheet.between(11, 16) * sheet.unit)):
        ImageDraw.Draw(back).text(
            (60, y), " ".join(sheet.random.sample(drawn.WORDS, 9)), 255, font, stroke_width=1
        )
    cover = cv2.GaussianBlur(np.array(back)[:, ::-1], (0, 0), sheet.between(0.22, 0.3) * sheet.unit)
    sheet.dye(cover, (round(sheet.between(185, 215)),) * 3)


def red_correction(sheet):
    written = sheet.write_in(sheet.form.numbers[0], "5")
    sheet.write("6", written.right + sheet.unit, written.bottom, written.height, (210, 35, 45))


def dithered(sheet):
    shade = sheet.between(0.85, 0.97)

    def capture(page):
        grey = cv2.resize(cv2.cvtColor(page, cv2.COLOR_RGB2GRAY), None, fx=1.6, fy=1.6)
        return np.array(Image.fromarray(cv2.multiply(grey, shade)).convert("1").convert("L"))

    sheet.capture = capture


# What people write in number fields


def struck_digit(sheet):
    written = sheet.write_in(sheet.form.numbers[0], sheet.random.choice("2358"), "4")
    rise = sheet.random.choice((sheet.between(-0.08, 0.08), sheet.between(0.3, 0.45)))
    sheet.stroke([at(written, -0.4, 0.5 + rise), at(written, 1.4, 0.5 - rise)])
    sheet.write("4", written.right + 0.7 * written.width, written.bottom, written.height)


def closing_slash(sheet):
    box = sheet.clear(sheet.form.stacked[0], "")
    x, lean = at(box, sheet.between(0.3, 0.6), 0)[0], sheet.between(0.25, 0.6) * box.height
    sheet.stroke([(x - lean, box.top + 0.85 * box.height), (x + lean, box.top + 0.15 * box.height)])


def arrow(sheet):
    first, last = map(sheet.clear, sheet.form.stacked)
    x, y = at(last, sheet.between(0.3, 0.6), 0.85)
    sheet.stroke([(x + sheet.between(-4, 4), first.top + 0.15 * first.height), (x, y)])
    sheet.stroke([(x - sheet.unit, y - 1.6 * sheet.unit), (x, y), (x + sheet.unit, y - 1.6 * sheet.unit)])


def raised_cents(sheet):
    written = sheet.write_in(sheet.form.numbers[0], "30", "30.85", size=0.6)
    height = sheet.between(0.5, 0.65) * written.height
    sheet.write("85", written.right + 0.6 * sheet.unit, written.top + height - 2, height)


def fraction(sheet):
    written = sheet.write_in(sheet.form.numbers[0], sheet.random.choice("23"), size=0.5)
    slash = Box(
        written.right + 3, written.top - 3, sheet.between(0.4, 0.6) * written.height, written.height + 6
    )
    sheet.stroke([at(slash, 0, 1), at(slash, 1, 0)])
    sheet.write("5", slash.right + 3, written.bottom, written.height)


TROUBLES = [
    *(fold, streak, joined_cells, outside_its_box, correction_above_comb, tick_after_label, pale_beside_dark),
    *(
        punched_hole,
        hole_inside_box,
        white_label,
        void,
        reordered_options,
        dash_in_box,
        no_in_box,
        neighbours_tail,
    ),
    *(not_applicable, sign_here, smudge, stamp_over_values, stamp_in_signature, grey_stamp_over_box),
    *(highlighter, highlighter_in_grey, show_through, red_correction, dithered),
    *(struck_digit, closing_slash, arrow, raised_cents, fraction),
]
