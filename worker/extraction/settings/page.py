"""The thresholds of what is judged on the whole page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SurveySettings:
    """Of the whole page beside its blank. Pixels are the survey's."""

    long_side: int = 1200
    """Pixels: A4 at about 100 dpi, where a pen's stroke and a caption's letters still show."""
    roomy_line: float = 0.028
    """A roomy line of handwriting as a fraction of the page's long side: 8 mm on A4."""
    least_line: int = 18
    """Pixels. People write no smaller, whatever the boxes are."""
    widest_stroke: int = 11
    """Pixels. Anything broader is a ground or a shadow."""
    printed: int = 30
    """Darkness from which the blank counts as printed."""
    shortest_rule: int = 25
    """Pixels. No letter of a caption has so long a stroke."""
    dark_ground: float = 0.6
    """Fraction of the paper's light under which a panel is too dark to write on."""
    faintest_ink: int = 18
    """Darkness that ink must have on any page."""
    usual_faintest_ink: int = 32
    """The same on a sharp page with print at full darkness."""
    trace: float = 0.6
    """A multiple of that, from which a fold, show-through or pencil is looked for."""
    least_trace: int = 3
    """Pixels of such traces from which a field is looked at closely."""
    shown: float = 0.3
    """Fraction of its expected darkness under which print is gone."""
    even_paper: float = 0.85
    """Fraction of a box's lightest paper under which part of it is covered."""
    widest_crossing: int = 9
    """Pixels of print, with its rim, across which a stroke is joined again."""
    least_stroke: float = 0.25
    """Lines. A smaller mark is dust, or a point that its field will find."""


@dataclass(frozen=True)
class CaptionSettings:
    """Of checking the print. Pixels are the survey's, and ink is counted as a fraction of one letter's."""

    lowest: int = 5
    """Pixels that a phrase is high. Lower print cannot be compared."""
    highest: int = 45
    """Pixels. Anything higher is a picture."""
    word_gap: int = 11
    """Pixels between two words of one phrase."""
    reach_before: tuple[float, float] = (12.0, 2.0)
    """Lines of bare paper between a field and a caption to its left, and above it."""
    reach_after: tuple[float, float] = (1.5, 0.5)
    """The same to its right, and below it."""
    second_row: float = 0.6
    """Lines by which a further phrase may lie behind the nearest and belong to the same caption."""
    longest_part: int = 8
    """Heights of a phrase that are compared at once."""
    rim: float = 0.2
    """Heights of paper round a phrase that are compared with it."""
    smoothing: float = 0.7
    """Pixels of blur, so that print which lies a fraction of a pixel aside still agrees."""
    palest: float = 0.8
    """Fraction of its expected darkness down to which print counts as there."""
    suspect_letter: float = 0.03
    """Ink that is lacking in the survey, from which a caption gets a closer look."""
    suspect_ratio: float = 3.2
    """A multiple of what the page's usual caption lacks, which a suspect must exceed too."""
    pale_prompt: float = 0.6
    """Fraction of the other captions' darkness under which print is meant to drop out of a scan."""
    most_blur: float = 0.11
    """Heights of a caption. A softer one has lost its letters."""
    unlike_letter: float = 0.04
    """Ink that is both missing and added on that look, from which the caption is read."""
    sure_reading: float = 0.8
    """Confidence from which other words are believed."""
    changed_letter: float = 0.15
    """Ink both missing and added, from which a caption that cannot be read has changed."""
    other_print: float = 0.55
    """The correlation under which it has changed too, if it has `fewest_letters`."""
    fewest_letters: int = 3
    """What is read as fewer may be a box or a rule."""


@dataclass(frozen=True)
class OverlaySettings:
    """Of what lies over or under the writing. Pixels are the survey's: four to a millimetre on A4."""

    # Folds and streaks
    line_run: int = 31
    """Pixels for which such a line runs straight on, and a stroke of writing does not."""
    line_piece: float = 0.3
    """Fraction of the sheet for which it must be clear of print."""
    line_drawn: float = 0.85
    """Fraction of that bare paper on which it shows."""
    line_skew: float = 0.08
    """The most slope that it may have."""
    tried_lines: int = 12
    """Candidates in each direction, which bounds the time."""
    line_width: int = 11
    """Pixels across it, with a fold's shadow."""

    # Show-through
    pen_among_ghosts: float = 0.995
    """The quantile of the fields' darkness that gives the pen's, where most of it may be show-through."""
    darkest_ghost: float = 0.42
    """Fraction of the pen's darkness that writing on the back stays under."""
    least_ghosts: float = 0.5
    """Square lines of pale strokes on open paper that it takes to tell show-through: a word or two."""
    soft: float = 0.27
    """Fraction of a stroke's darkness that lies in its finest detail, under which paper has blurred it."""
    sharp: float = 0.45
    """The fraction from which a stroke is surely on this side."""
    ghosts_astray: float = 0.1
    """Fraction of the soft strokes that must lie there."""
    ghost_reach: float = 2.0
    """Lines round them that are cleaned too, since print cuts some into pieces too small to judge."""
    ghost_allowance: float = 1.2
    """A multiple of their darkness up to which everything is taken out."""

    # Highlighter. These pixels are of a view that is `glance_side` long.
    glance_side: int = 400
    narrowest_highlight: int = 3
    """Pixels: 2 mm, which no pen is."""
    widest_highlight: int = 25
    """Pixels. Anything broader is levelled out like tinted paper."""
    shortest_highlight: int = 9
    """Pixels along a band."""
    darkest_highlight: float = 0.68
    """Its density in grey: it lets half the light through, and red ink a third."""
    solid_highlight: float = 0.4
    """Fraction of the smallest rectangle round it that it fills."""
    highlight_chroma: int = 35
    """Darkness by which its dimmest channel exceeds twice its clearest."""
    highlight_rim: int = 4
    """Pixels round a band that are cleaned with it."""
    printed_band: int = 8
    """Darkness on the blank from which a band is the form's own."""
    highlight_coats: float = 2.0
    """How many times the marker may have passed over one place."""

    # Two inks in one field
    hued_ink: float = 2.0
    """A multiple of the faintest ink, from which a pixel's hue can be trusted."""
    second_ink: float = 0.12
    """Fraction of the writing that each ink must make up."""
    red_ink: float = 0.2
    """Red's share of the density, under which ink is red."""
    two_inks: float = 0.17
    """The difference in that share between two inks."""

    # Stamps
    least_stamp: tuple[int, int] = (40, 70)
    """Pixels along a stamp's short and long side."""
    largest_stamp: int = 280
    """Pixels along the longest that is looked for round a small piece."""
    least_stamp_piece: tuple[int, int] = (25, 55)
    """The same of a piece of its frame, which print may have cut."""
    most_stamps: int = 4
    """The largest pieces that are looked at, which bounds the time."""
    off_print: float = 0.45
    """Fraction of the outline that must be inked clear of print, which may lie aside or have a colour too."""
    piece_drawn: float = 0.5
    """Fraction of a piece's outline that is inked, where that of writing is mostly bare."""
    stamp_part: int = 20
    """Pixels between two pieces of one frame."""
    stamp_gap: int = 5
    """Pixels that the ink of a frame may skip."""
    frame_drawn: float = 0.85
    """Fraction of the outline that is inked, or hidden by print."""
    true_rectangle: float = 0.92
    """Fraction of the smallest rectangle round it that a stamp with round corners fills."""
    true_ellipse: float = 0.015
    """The spread of a round stamp's radius, as a fraction of it."""
    stamp_lettering: float = 0.06
    """Fraction of the inside that is inked."""
    other_hue: float = 0.07
    """The distance between two hues from which they are two inks."""
    other_pen: float = 0.5
    """Fraction of the writing elsewhere that must be of another hue, for a stamp to be taken out."""
    least_pen: float = 0.1
    """Square lines of such writing. With less, this fraction of the ink under the stamp must differ."""
    palest_stamp: float = 0.2
    """Fraction of its full density from which a stamp shows."""
    full_stamp: float = 0.85
    """The quantile of a stamp's density that counts as its full one."""
    pen_over_stamp: float = 0.25
    """Fraction of the way from that to the pen's density, from which a pixel is writing."""


@dataclass(frozen=True)
class StraySettings:
    """Of ink that no field took, and print that is gone. Lengths are in lines, unless they say otherwise."""

    housed: float = 0.25
    """Fraction of a stroke that must lie in some field's place, for it to be that field's to judge."""
    least_size: float = 0.35
    """A smaller stray is no character."""
    sliver: int = 3
    """Pixels of the survey by which print may lie aside."""
    along_print: float = 0.85
    """Fraction of a stray within that reach of print, from which it is the print's."""
    least_cell: int = 6
    """Pixels of the survey across the smallest printed box."""
    palest: float = 0.5
    """Fraction of the pen's darkness under which a stray is dirt."""
    reach_empty: tuple[float, float] = (1.5, 1.0)
    """How far beside, and above or below an empty field its value may have been written."""
    reach_written: tuple[float, float] = (0.7, 0.8)
    """The same from a field's writing, for a correction."""
    reach_box: float = 0.6
    """The same all round a check box, and past the end of its label."""
    widest_cell: float = 0.3
    """Fraction of the page. A larger enclosure is a panel, and not a place for one entry."""
    least_underline: float = 1.2
    """A shorter rule is no line to write on."""
    tall_stroke: float = 1.6
    """Height from which a stroke is taller than writing."""
    straight_run: float = 1.45
    """Length for which such a stroke runs straight on, and no letter does."""
    long_run: float = 3.5
    """The same where writing hangs on the stroke."""
    least_line: int = 27
    """Pixels of the survey that count as a line for these. In lower rows, the writing of all rows touches."""
    large_stroke: float = 2.8
    """Height from which a bare stroke of any shape is drawn across the form."""
    bare_stroke: float = 4.0
    """The most that such a stroke is long, in multiples of its size. Joined rows of writing have more."""
    lone_stroke: float = 1.8
    """The same for one straight stroke, with an arrow's head."""
    plain_stroke: float = 1.4
    """The same for a stroke that joins only two low rows."""
    row_reached: float = 0.45
    """Fraction of a row's height within which of both its edges a stroke that runs through it reaches."""
    own_stroke: float = 0.7
    """Fraction of a tall stroke in one field's box, from which it is that field's writing."""
    least_gap: float = 0.3
    """Length of print that must be gone at a field for something to hide it."""
    strong_print: int = 45
    """Darkness from which print is expected to show."""
    most_gaps: int = 8
    """With more gaps in its rules, a page is badly printed or scanned."""
    label_step: float = 1.035
    """A multiple of the paper's light from which a patch is a label or correction fluid."""
    least_label: float = 0.45
    """The least height and width of such a patch."""
    edge_shadow: float = 0.35
    """A multiple of the faintest ink from which the shadow at its edge shows."""
    darkest_edge: float = 0.45
    """Fraction of the pen's darkness that the shadow stays under."""
    least_edge: int = 16
    """Pixels of the survey that it spans."""
    exact_edge: float = 1.1
    """Pixels by which it strays from a true circle or line."""
    hole_radius: tuple[int, int] = (8, 20)
    """Pixels: the least and the most, for a punch of 6 mm on A3 and on A5."""
