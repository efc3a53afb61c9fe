"""The writing comes off the print whole, with its own field, and what is hidden is never called empty."""

import cv2
import numpy as np
import pytest
from PIL import Image

from app.training.capture import photograph, scan
from inkrow_core.flags import Flag
from tests.pipeline import drawn


def lifted(page):
    return drawn.lift(scan(page))


def written(inks):
    return {name for name, ink in inks.items() if ink.lines}


def test_an_unfilled_form_with_dust_and_show_through_is_empty():
    page = drawn.blank_page()
    back = page | 255
    drawn.write(back, "written on the back", 400, 240, grey=236)
    page = np.minimum(page, back[:, ::-1])
    for x, y in [(400, 225), (700, 320), (500, 545), (820, 790)]:
        page[y : y + 2, x : x + 2] = 30
    inks = lifted(page)
    assert written(inks) == set()
    assert not any(ink.doubts for ink in inks.values())


@pytest.mark.parametrize(
    ("name", "text", "x", "baseline"),
    [
        ("boxed", "Happy jugs, 12.5", 320, 248),
        ("upper", "Fat LULL 2024", 320, 349),
        ("dotted", "Jolly quay", 320, 470),
        ("boxed", "runs on past the end", 570, 238),
        ("dotted", "starts late and ends late", 500, 464),
    ],
)
@pytest.mark.parametrize("capture", [scan, lambda page: photograph(page, size=(1350, 1800))])
def test_writing_on_and_over_the_lines_is_lifted_whole(name, text, x, baseline, capture):
    page = drawn.blank_page()
    ink = drawn.write(page, text, x, baseline)
    inks = drawn.lift(capture(page))
    assert written(inks) == {name}
    assert not inks[name].doubts
    assert drawn.overlap(inks[name].lines[0], ink) > 0.93


@pytest.mark.parametrize(("name", "baseline"), [("comb", 560), ("boxed", 240)])
def test_a_character_in_a_much_paler_pen_is_not_dropped_unflagged(name, baseline):
    page = drawn.blank_page()
    for cell, digit in enumerate("8596"):
        drawn.write(page, digit, 310 + 40 * cell, baseline, size=40, grey=0)
    assert not lifted(page)[name].doubts
    drawn.stroke(page, [(470, baseline - 28), (488, baseline - 28), (475, baseline)], grey=185)
    assert lifted(page)[name].doubts == [Flag.PARTLY_FAINT]


def test_a_colon_that_stands_apart_is_kept():
    page = drawn.blank_page()
    columns = np.flatnonzero(drawn.write(page, "Ward", 320, 240).any(axis=0))
    alone = drawn.piece_count(lifted(page)["boxed"].lines[0])
    for y in (222, 238):
        cv2.circle(page, (320 + int(np.ptp(columns)) + 45, y), 2, 40, -1)
    assert drawn.piece_count(lifted(page)["boxed"].lines[0]) == alone + 2


def test_a_sliver_of_an_unevenly_printed_line_is_not_writing():
    page = drawn.blank_page()
    ink = drawn.write(page, "Empty", 320, 336)
    drawn.stroke(page, [(770, 339), (790, 339)], grey=0, width=2)
    assert drawn.overlap(lifted(page)["upper"].lines[0], ink) > 0.93
    assert lifted(page)["upper"].lines[0].shape[1] < 200


def test_a_headline_under_tall_signs_is_no_strike_through_but_a_second_stroke_is():
    template = drawn.template_of(drawn.draw_blank(), fields=[drawn.FIELDS[0] | {"script": "devanagari"}])
    page = drawn.blank_page()
    drawn.stroke(page, [(330, 220), (470, 220)], width=2)
    for x in range(345, 470, 28):
        drawn.stroke(page, [(x - 9, 205), (x, 220), (x, 247)], width=2)
    assert not drawn.lift(scan(page), template)["boxed"].doubts
    drawn.stroke(page, [(325, 232), (475, 233)], width=2)
    assert drawn.lift(scan(page), template)["boxed"].doubts == [Flag.STRUCK_OUT]


def test_a_stroke_across_a_line_stays_in_one_piece():
    page = drawn.blank_page()
    for x, lean in [(400, 0), (440, 14), (490, -20)]:
        drawn.stroke(page, [(x, 212), (x + lean, 266)])
    ink = lifted(page)["boxed"]
    assert drawn.piece_count(ink.lines[0]) == 3
    assert ink.box[1] + ink.box[3] >= 266


@pytest.mark.parametrize(("name", "rule"), [("upper", 341), ("dotted", 469)])
@pytest.mark.parametrize("height", [-3, -2, -1])
def test_a_decimal_point_on_the_line_is_kept(name, rule, height):
    page = drawn.blank_page()
    for x in (400, 416, 446):
        drawn.stroke(page, [(x, rule - 28), (x, rule - 2)], width=2)
    assert drawn.piece_count(lifted(page)[name].lines[0]) == 3
    cv2.circle(page, (431, rule + height), 2, 40, -1, cv2.LINE_AA)
    assert drawn.piece_count(lifted(page)[name].lines[0]) == 4


def test_tails_stay_with_their_line():
    page = drawn.blank_page()
    upper = drawn.write(page, "puppy type", 320, 340, size=40)
    lower = drawn.write(page, "across a canoe", 320, 384)
    inks = lifted(page)
    assert drawn.overlap(inks["upper"].lines[0], upper) > 0.9
    assert drawn.overlap(inks["lower"].lines[0], lower) > 0.9


def test_tails_that_run_into_the_next_line_are_cut_from_it():
    page = drawn.blank_page()
    drawn.write(page, "gypsy jig", 320, 340, size=44)
    drawn.write(page, "across a canoe", 320, 384)
    inks = lifted(page)
    assert inks["lower"].box[1] >= 340
    assert inks["upper"].box[1] + inks["upper"].box[3] < 375


def test_writing_that_enters_the_next_field_is_flagged():
    page = drawn.blank_page()
    drawn.write(page, "A name too long for its box", 310, 658)
    inks = lifted(page)
    assert Flag.SHARED_WRITING in inks["left"].doubts
    assert Flag.SHARED_WRITING in inks["right"].doubts


def test_neighbouring_cells_keep_their_own_writing():
    page = drawn.blank_page()
    left, right = drawn.write(page, "First", 450, 658), drawn.write(page, "Second", 570, 658)
    inks = lifted(page)
    assert drawn.overlap(inks["left"].lines[0], left) > 0.93
    assert drawn.overlap(inks["right"].lines[0], right) > 0.93
    assert not inks["left"].doubts + inks["right"].doubts


def test_a_small_sign_whose_tail_joins_the_next_cell_stays_in_its_own():
    page = drawn.blank_page()
    drawn.write(page, "6", 495, 658)
    drawn.stroke(page, [(526, 632), (522, 642), (534, 642), (524, 651), (575, 651)])
    drawn.stroke(page, [(575, 651), (590, 630), (590, 662), (610, 630), (610, 662)])
    inks = lifted(page)
    assert 535 < inks["left"].extent.right < 568
    assert inks["right"].extent.left > 532
    assert Flag.SHARED_WRITING in inks["left"].doubts
    assert Flag.SHARED_WRITING in inks["right"].doubts


def test_a_comb_keeps_its_ones_and_loses_its_dividers():
    page = drawn.blank_page()
    for x in (320, 348, 412, 520, 560):
        drawn.stroke(page, [(x, 530), (x, 563)])
    ink = lifted(page)["comb"]
    assert [index for index, cell in enumerate(ink.cells) if cell is not None] == [0, 1, 2, 5, 6]
    gaps = np.diff(np.flatnonzero(np.diff((ink.lines[0].min(axis=0) < 128).astype(int)) == 1))
    assert len(gaps) == 4
    assert gaps[2] > 2 * max(gaps[0], gaps[1], gaps[3])


def test_lines_are_parted_from_the_top():
    page = drawn.blank_page()
    first = drawn.write(page, "Type a long first line", 320, 762)
    second = drawn.write(page, "then this", 320, 812)
    lines = lifted(page)["notes"].lines
    assert len(lines) == 2
    assert min(drawn.overlap(lines[0], first), drawn.overlap(lines[1], second)) > 0.93


def test_print_that_drops_out_of_the_scan_is_not_missed():
    template = drawn.template_of(drawn.draw_blank(frame=170, ground=225))
    page = drawn.draw_blank(frame=255)
    ink = drawn.write(page, "Sample", 320, 238)
    drawn.cross(page, "agree")
    inks = drawn.lift(scan(page), template)
    assert written(inks) == {"boxed"}
    assert drawn.overlap(inks["boxed"].lines[0], ink) > 0.93
    assert not any(ink.doubts for ink in inks.values())
    agree = drawn.read(scan(page), template).fields["agree"]
    assert (agree.value, agree.needs_review) == ("1", False)


def test_a_grey_ground_dithered_by_a_one_bit_scanner_is_not_writing():
    template = drawn.template_of(drawn.draw_blank(ground=215))
    page = drawn.draw_blank(ground=215)
    ink = drawn.write(page, "Sample", 320, 238, grey=0)
    drawn.cross(page, "Tue", grey=0)
    dithered = np.array(Image.fromarray(scan(page, scale=2)).convert("1").convert("L"))
    inks = drawn.lift(dithered, template)
    assert written(inks) == {"boxed"}
    assert drawn.overlap(inks["boxed"].lines[0], ink) > 0.9
    assert drawn.read(dithered, template).fields["day"].value == "Tue"


def test_a_feeder_streak_is_not_writing():
    page = drawn.blank_page()
    ink = drawn.write(page, "Sample", 320, 238)
    page = scan(page)
    page[:, 465:467] = 90
    inks = drawn.lift(page)
    assert written(inks) == {"boxed"}
    assert drawn.overlap(inks["boxed"].lines[0], ink) > 0.93


def test_writing_that_a_light_scan_broke_into_dots_is_not_called_empty():
    page = drawn.blank_page()
    for step in range(6):
        for y in (218, 440, 790):
            cv2.circle(page, (400 + 35 * step, y + 12 * (step % 2)), 1, 0, -1)
    cv2.circle(page, (660, 430), 1, 0, -1)  # On the very edge of its box.
    inks = lifted(page)
    assert (inks["boxed"].doubts, inks["comb"].doubts) == ([Flag.FAINT], [Flag.MAY_BE_LOST])


def test_pencil_is_lifted():
    page = drawn.blank_page()
    ink = drawn.write(page, "Pencil", 320, 238, grey=185)
    assert drawn.overlap(lifted(page)["boxed"].lines[0], ink) > 0.9


def test_a_trace_too_faint_to_read_is_not_called_empty():
    page = drawn.blank_page()
    drawn.write(page, "Hard pencil", 320, 238, grey=218)
    assert Flag.FAINT in lifted(page)["boxed"].doubts


def test_ditto_marks_and_dashes_are_known_by_their_size():
    page = drawn.blank_page()
    for x in (400, 409):
        drawn.stroke(page, [(x + 2, 215), (x, 225)], width=2)
    drawn.stroke(page, [(400, 320), (430, 319)], width=2)
    for x in (400, 414):
        drawn.stroke(page, [(x + 2, 630), (x, 662)], width=2)
    cv2.putText(page, "27", (600, 655), cv2.FONT_HERSHEY_SIMPLEX, 0.7, 40)
    inks = lifted(page)
    assert [inks[name].mark for name in ("boxed", "upper", "left", "right")] == ['"', "-", None, None]


@pytest.mark.parametrize(
    "strike",
    [
        [(315, 229), (450, 227)],
        [(315, 236), (450, 218)],
        [(320 + 3 * step, 212 + 28 * (step % 2)) for step in range(40)],
    ],
)
def test_struck_out_writing_is_flagged(strike):
    page = drawn.blank_page()
    drawn.write(page, "WRONG   RIGHT", 320, 238)
    drawn.stroke(page, strike, width=2)
    assert Flag.STRUCK_OUT in lifted(page)["boxed"].doubts


def test_what_stands_beside_a_scribble_is_kept_without_it():
    page = drawn.blank_page()
    drawn.stroke(page, [(320 + 2 * step, 212 + 28 * (step % 2)) for step in range(40)], width=2)
    ink = drawn.write(page, "Right", 440, 238)
    assert drawn.overlap(lifted(page)["boxed"].lines[0], ink) > 0.9


def finger(page):
    cv2.ellipse(page, (420, 226), (130, 48), 0, 0, 360, 140, -1)


def sticker(page):
    page[190:262, 310:520] = 255


def dark_patch(page):
    page[208:245, 315:500] = 70


def glare(page):
    spot = cv2.blur(cv2.circle(np.zeros_like(page), (400, 226), 95, 255, -1), (31, 31))
    page[:] = cv2.add(cv2.multiply(page, 0.75), spot)


@pytest.mark.parametrize("hide", [finger, sticker, dark_patch, glare])
def test_a_hidden_field_is_flagged_and_its_neighbours_are_not(hide):
    page = drawn.blank_page()
    drawn.write(page, "Secret", 340, 238)
    hide(page)
    inks = lifted(page)
    assert {Flag.HIDDEN, Flag.BLOTTED} & set(inks["boxed"].doubts)
    assert not inks["lower"].doubts + inks["comb"].doubts
