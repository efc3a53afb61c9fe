"""The thresholds of extraction.

Those of lifting handwriting stand in its own modules. Darkness runs from 0 to 255.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Check boxes. Amounts are fractions of the free area, and pixels are those of the box's view.
    marked: float = 0.055
    """The amount of ink inside a marked box. A thin tick gives twice that, and a speck a fifth."""
    marked_middle: float = 0.5 * marked
    """The amount in its middle too, which a neighbour's stroke does not reach."""
    clear_mark: float = 1.6 * marked
    """The amount inside from which a mark is not doubted."""
    clear_contrast: float = 1.5
    """A multiple of the faintest ink. A paler mark is doubted."""
    doubtful_middle: float = 0.4 * marked
    """The amount in the middle from which an unmarked box is doubted."""
    full_mark: float = 2 * marked
    """The amount of a whole tick. A ringed box with less is doubted, and an unmarked one with more."""
    crossing_inside: float = 0.5 * marked
    """With `crossing_around`, the amounts that show a stroke across the frame."""
    crossing_around: float = 0.02
    """See `crossing_inside`."""
    doubtful_around: float = 0.045
    """The amount around an unmarked box from which a mark may have missed it."""
    usual_mark: float = 0.35
    """The amount of a cross, assumed where a page has too few marks to show a habit."""
    filling_habit: float = 0.6
    """The usual amount from which the writer fills boxes in."""
    filled_scribble: float = 0.6
    """Among fills, the amount inside a scribbled box."""
    filled_scribble_around: float = 0.5
    """Among fills, the amount around it."""
    sure_scribble: float = 0.8
    """Among ticks and crosses, the amount inside that is a scribble by itself."""
    least_scribble: float = 0.42
    """The least amount of any other scribble."""
    scribble_ratio: float = 1.5
    """A multiple of the page's usual mark that such a scribble exceeds too."""
    scribble_spill: float = 0.03
    """The amount around the box that tells it from a broad pen's cross."""
    broadest_fill: float = 1.6
    """Sides of the box. Anything dark and broader is a shadow."""
    shift_cost: float = 0.02
    """Correlation lost for each pixel that the frame is moved, so that it does not jump onto a mark."""
    printed_darkness: int = 10
    """Darkness from which the blank counts as printed."""
    least_bare: int = 100
    """Pixels of bare paper that it takes to measure the grain."""
    most_grain: int = 40
    """Darkness. More than this is ink all over, and not grain."""
    faintest_ink: int = 20
    """Darkness that ink must have on any page."""
    usual_faintest_ink: int = 38
    """The same on a sharp page with print at full darkness."""
    print_allowance: float = 1.25
    """A multiple of the print's expected darkness, so that a bold frame is not ink."""
    least_print_gain: float = 0.6
    """A multiple of the blank's darkness that print is allowed even on a pale page."""
    free_darkness: int = 60
    """Darkness of print up to which ink on it can still be told."""
    frame_shown: float = 0.5
    """Fraction of its frame that a box must show, or it is hidden."""
    pale_frame: int = 200
    """Darkness under which a scanner may drop a frame."""
    frames_dropped: float = 0.7
    """Fraction of a page's boxes with no frame, from which the scanner is blamed."""
    ring_sectors: int = 21
    """Of 24 directions from the box, how many a ring must pass."""
    least_tick_chance: float = 0.5
    """The probability, by its shape, under which ink in a box is doubted to be a mark."""
    mark_steepness: int = 7
    """Log odds of confidence for each unit of log distance from `marked`."""
    most_mark_confidence: float = 0.999
    """A probability; no amount of ink makes a box certain."""
    doubted_confidence: float = 0.6
    """The most probability that a doubted box, signature or photo is given."""

    # Signatures and photos. Amounts are fractions of the photo's place.
    least_signature: int = 45
    """Pixels of a view in which a line is 50 high. Shorter writing may be a slip of the pen."""
    least_signature_chance: float = 0.8
    """The probability, by its shape, under which writing is doubted to be a signature."""
    darkened_light: float = 0.75
    """Fraction of the paper's light under which a pixel counts as darkened."""
    edge_strength: float = 0.08
    """Laplacian of that light from which a pixel is an edge, which a shadow's soft rim is not."""
    photo_darkened: float = 0.12
    """The amount darkened from which a photo is there, given `photo_detail` too."""
    photo_detail: float = 0.04
    """The amount of edges that it must have."""
    sure_darkened: float = 0.2
    """The amount darkened from which it is not doubted, given `sure_detail` too."""
    sure_detail: float = 0.07
    """The amount of edges for that."""
    photo_trace: float = 0.03
    """The amount of both from which an empty place is doubted."""
    occluded_darkened: float = 0.3
    """The amount darkened, with no edges, from which a place without print is hidden."""
    word_light: float = 0.7
    """Fraction of the blank's paper light under which a pixel is a printed word."""
    shown_light: float = 0.93
    """Fraction of the nearby light under which the page still shows that word."""
    words_shown: float = 0.6
    """Fraction of the printed words that an empty place must show."""
    presence_confidence: float = 0.995
    """The probability given to a signature or photo that is plainly there, or plainly not."""

    # Fillable PDFs
    typed_overlap: float = 0.5
    """Fraction of a PDF's field that must lie in the template's box for its value to be that field's."""
    typed_confidence: float = 0.999
    """The probability given to such a value, which is not read but copied."""

    # Barcodes
    largest_code_view: int = 1600
    """Pixels along a view's long side, which bounds the time of decoding."""
    code_margin: float = 0.3
    """Of the box's short side, added all round, since a label is often stuck on askew."""
    code_views: tuple[tuple[float, float], ...] = ((1.3, 0.0), (2.5, 1.5), (2.5, 3.5), (0.8, 0.0))
    """The enlargement and the sharpening of each view, tried until one decodes."""
    preprinted_code: float = 0.2
    """Fraction of the box that is print, from which the blank has a code there itself."""
    code_confidence: float = 0.999
    """The probability given to a decoded code, which has its own checksum."""
    doubted_code_confidence: float = 0.5
    """The same where it is invalid or one of several."""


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
    suspect_ratio: float = 2.5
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
    palest_line: float = 0.6
    """A multiple of the faintest ink from which a fold, a streak or show-through is looked for."""
    line_run: int = 31
    """Pixels for which such a line runs straight on, and a stroke of writing does not."""
    line_piece: float = 0.3
    """Fraction of the sheet for which it must be clear of print."""
    line_drawn: float = 0.85
    """Fraction of that bare paper on which it shows."""
    line_skew: float = 0.08
    """Radians by which it may be askew."""
    tried_lines: int = 12
    """Candidates in each direction, which bounds the time."""
    line_width: int = 11
    """Pixels across it, with a fold's shadow."""

    # Show-through
    darkest_ghost: float = 0.42
    """Fraction of the pen's darkness that writing on the back stays under."""
    least_ghosts: float = 1.5
    """Square lines of pale strokes that it takes to tell show-through: a few words."""
    soft: float = 0.27
    """Fraction of a stroke's darkness that lies in its finest detail, under which paper has blurred it."""
    sharp: float = 0.45
    """The fraction from which a stroke is surely on this side."""
    ghosts_astray: float = 0.15
    """Fraction of the soft strokes that must lie outside all fields."""
    ghost_allowance: float = 1.2
    """A multiple of their darkness up to which everything is taken out."""

    # Highlighter. These pixels are of a view that is `glance_side` long.
    glance_side: int = 400
    narrowest_highlight: int = 3
    """Pixels: 2 mm, which no pen is."""
    widest_highlight: int = 25
    """Pixels. Anything broader is levelled out like tinted paper."""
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
    least_stamp_piece: tuple[int, int] = (25, 55)
    """The same of a piece of its frame, which print may have cut."""
    most_stamps: int = 4
    """The largest pieces that are looked at, which bounds the time."""
    off_print: float = 0.45
    """Fraction of the outline that must be inked clear of print, which may lie aside or have a colour too."""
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
    own_stroke: float = 0.7
    """Fraction of a tall stroke in one field's box, from which it is that field's writing."""
    least_gap: float = 0.3
    """Length of print that must be gone at a field for something to hide it."""
    shown: float = 0.3
    """Fraction of its expected darkness under which print is gone."""
    strong_print: int = 70
    """Darkness from which print is expected to show."""
    most_gaps: int = 8
    """With more gaps in its rules, a page is badly printed or scanned."""
    label_step: float = 1.035
    """A multiple of the paper's light from which a patch is a label or correction fluid."""
    least_label: float = 0.45
    """The least height and width of such a patch."""


@dataclass(frozen=True)
class FigureSettings:
    """Of slashes, strikes and raised digits. A lean is in degrees from upright."""

    least_stroke: float = 0.2
    """Lines. A smaller component is a point."""
    least_digit: float = 0.38
    """Fraction of the tallest component's height. A lower one is a comma or a dash."""
    full_digit: float = 0.5
    """The same for the digits on both sides of a slash, which a long comma must not pass for."""
    bow: float = 0.07
    """Fraction of its length by which a straight stroke may bend."""
    closing_lean: int = 31
    """The lean from which a lone stroke is no 1."""
    closing_length: float = 0.45
    """Lines that such a stroke is long."""
    slash_lean: int = 27
    """The lean from which a stroke between digits of its own height is a slash."""
    lean_for_height: int = 50
    """How much less it need lean if it is twice as tall as they are."""
    least_slash_lean: int = 14
    """The lean that it must have however tall it is."""
    raised_width: float = 0.9
    """Of their height: two raised digits are wider, and one small 0 is not."""
    raised_height: float = 0.8
    """Fraction of the height of the digit before them that they stay under."""
    raised_by: float = 0.3
    """Fraction of that height by which they stand above its foot."""
    struck_width: tuple[float, float] = (0.75, 2.8)
    """Of its height: the least and the most that a digit with a stroke through it is wide."""
    strike_band: float = 1.5
    """Pixels beside a strike that still count as its own."""
    struck_side: float = 0.15
    """Fraction of the digit that lies on each side of a strike."""
    struck_body: float = 0.35
    """The digit's extent along the strike, as a fraction of that across it."""
    overshoot: float = 0.08
    """In the same unit, how far a strike passes the digit at both ends."""
    lone_overshoot: float = 0.2
    """The same where no other digit stands beside it, as one would in a correction."""


SETTINGS = Settings()
FIGURES = FigureSettings()
SURVEY = SurveySettings()
CAPTIONS = CaptionSettings()
OVERLAYS = OverlaySettings()
STRAYS = StraySettings()
