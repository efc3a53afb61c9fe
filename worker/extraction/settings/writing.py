"""The thresholds of lifting handwriting. The recognizers learned on what these give."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LiftingSettings:
    """Of taking the print away. Pixels are those of a field's view, in which a line is 50 high."""

    near: float = 0.8
    """Lines of the page that a field's view shows on each side."""
    wide: int = 6
    """The same where its writing runs on."""
    above: float = 0.7
    """Lines that it shows above and below."""
    largest_view: int = 3000000
    """Pixels, which bounds the time that one field takes."""
    lowest_box: float = 0.008
    """Fraction of the page's long side. A lower box is not enlarged further."""
    roomiest: float = 1.3
    """A multiple of the form's usual line. People write no larger in a higher box."""
    soft: float = 1.4
    """The blur, in pixels, from which a view is sharpened."""
    grain: float = 0.45
    """The quantile of darkness that measures the paper's grain."""
    faintest_ink: int = 14
    """Darkness that ink must have on any page."""
    over_grain: float = 1.3
    """A multiple of the grain that it must have too."""
    usual_faintest_ink: int = 30
    """The same on a sharp page with print at full darkness."""
    faintest_print: float = 0.6
    """A multiple of the faintest ink from which print still shows."""
    stroke_rim: float = 0.7
    """A multiple of the faintest ink down to which a stroke is followed."""
    rim_of_pen: float = 0.28
    """The same as a fraction of the pen's darkness."""
    hairline: float = 0.1
    """Fraction of their area that lies a pixel inside strokes, under which they are hairlines."""
    core_of_pen: float = 0.4
    """Fraction of the pen's darkness that a component must reach somewhere."""
    least_core: float = 0.0012
    """Square lines in which it must do so."""
    runs_on: float = 0.6
    """Lines from the end of the view, within which writing may go on beyond it."""
    stray_mark: float = 0.25
    """Lines. A smaller stroke is no character by itself."""
    faint: float = 1.5
    """A multiple of the faintest ink under which writing is faint."""
    second_pen: float = 0.15
    """Fraction of the pen's darkness from which a paler character is noticed."""
    pale_character: float = 0.33
    """Lines that such a character is high."""
    rubbed_out: float = 0.35
    """Fraction of the page's usual contrast under which a field is faint."""
    fewest_crumbs: int = 4
    """Dots in an empty box, from which they are what a light scan left of writing."""
    faint_one_in: int = 8
    """Where one field in so many is faint, writing may be lost from the empty ones."""
    caption_darkness: int = 80
    """Darkness of the print that begins the next place in a row."""
    rule_darkness: int = 40
    """The same of a cell's wall."""
    widest_blot: float = 1.4
    """Lines. Anything broader is a shadow."""
    on_print: float = 0.6
    """A multiple of the faintest ink from which a stroke is followed onto print."""
    off_print: float = 0.8
    """The same for the clear stroke from which it is followed."""
    followed: int = 7
    """Pixels for which it is followed."""
    bridged: int = 4
    """Half the pixels of black print across which a stroke is joined."""
    print_allowance: float = 1.3
    """A multiple of the print's expected darkness, so that bold print is not ink."""
    rule_allowance: float = 1.06
    """The same for a rule, which is measured on the page itself."""
    sliver: float = 0.165
    """Lines. A lower stroke along a rule may be the rule's."""
    on_rule: float = 0.8
    """Fraction of it that lies on the rule, from which it is no dash even in an empty field."""
    bump: float = 0.45
    """Fraction of the pen's darkness from which a bump on a rule may be a point."""
    widest_streak: int = 12
    """Pixels across a feeder's streak."""
    hiding_gap: float = 0.6
    """Lines for which a field's print must be gone to hide a character."""
    dark_patch: float = 0.7
    """Fraction of the paper's light under which a broad area is a blot."""
    least_patch: float = 0.35
    """Lines along the side of the smallest blot."""
    same_shade: int = 30
    """Darkness by which print may differ and drop out of a scan alike."""


@dataclass(frozen=True)
class OwnershipSettings:
    """Of whose a stroke is. Lengths are in lines."""

    dot: float = 0.2
    """A smaller component is a point, a comma or an accent."""
    least_within: float = 0.15
    """Fraction of a stroke that must lie in the box's columns."""
    shared: float = 0.25
    """The width of a stroke in each of two fields, from which both are flagged."""
    crowded: float = 0.15
    """A gap to a neighbour's writing, under which one word may run through both."""
    character_width: float = 0.3
    """With `character_height`, what a stroke must have in each of two cells to be cut in two."""
    character_height: float = 0.3
    """See `character_width`."""
    cut_reach: float = 0.3
    """How far from the wall that cut may lie."""
    left_over: float = 0.35
    """The height from which an unclaimed stroke among writing is doubted."""
    left_over_within: float = 0.7
    """Fraction of it that lies in the box."""
    left_over_height: float = 0.55
    """In an empty box, the height from which a neighbour's stroke is doubted."""
    left_over_width: float = 0.7
    """The width that does as well."""
    mates: float = 1.5
    """How far along the line the letters stand that show where it runs."""
    word_gap: float = 0.75
    """The widest gap across which writing is followed out of its box."""
    drift: float = 0.28
    """How far it may rise or fall at each step."""
    dot_reach: float = 0.3
    """How far from writing its dots stand. Distance along the line counts half."""
    colon_reach: float = 0.8
    """The same for a colon."""
    paired: float = 0.12
    """The gap between two ditto marks."""


@dataclass(frozen=True)
class ShapeSettings:
    """Of parting lines and cells, and of scribbles, dashes and ditto marks."""

    two_lines: float = 1.8
    """Letters that writing must be high to be two lines."""
    valley: int = 3
    """How many times less ink the row between two lines has than they have."""
    joined_lines: float = 0.7
    """Letters by which a component must reach into both lines to be cut."""
    joined_cells: float = 0.5
    """Cells by which it must reach past a comb's divider on both sides."""
    cell_gap: float = 0.18
    """Heights between the characters of a comb, once it is closed up."""
    word_gap: float = 0.9
    """The same for a run of empty cells."""
    dense: float = 0.8
    """Fraction of an area, several strokes wide, that a scribble inks."""
    struck_width: float = 1.4
    """Heights that a struck word is wide."""
    strike_length: float = 0.75
    """Fraction of that width for which the strike runs straight."""
    unbroken: float = 0.91
    """Fraction of the strike's length that one row must ink."""
    struck_side: float = 0.25
    """Fraction of the writing that lies on each side of it."""
    dash_height: float = 0.25
    """Lines that a dash stays under."""
    numeric_ditto: float = 0.3
    """Lines that ditto marks stay under where 11 is a likely value."""
    ditto: float = 0.5
    """The same elsewhere."""
    solid_tick: float = 0.72
    """Fraction of its outline that a straight tick fills."""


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
    struck_width: tuple[float, float] = (0.6, 2.8)
    """Of its height: the least and the most that a digit with a stroke through it is wide."""
    strike_band: float = 1.5
    """Pixels beside a strike that still count as its own."""
    struck_side: float = 0.12
    """Fraction of the digit that lies on each side of a strike."""
    struck_body: float = 0.35
    """The digit's extent along the strike, as a fraction of that across it."""
    overshoot: float = 0.07
    """In the same unit, how far a strike passes the digit at both ends."""
    level_strike: float = 0.35
    """Radians up to which a strike is level, like the bar of a 4."""
    corner: float = 1.4
    """Half widths of its band by which a level strike must overshoot too."""
    lone_overshoot: float = 0.2
    """The same where no other digit stands beside it, as one would in a correction."""
