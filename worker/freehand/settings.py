"""The thresholds of reading free handwriting.

A "height" is that of the page's usual connected component, and darkness runs from 0 to 255.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # The page
    line_picture: int = 96
    """Pixels. A picture no larger is one line or character, and is not searched."""
    least_contrast: int = 24
    """Grey levels by which such a picture must vary to hold anything."""
    least_page: int = 300
    """Pixels of the short side, from which a picture may show a page and its surroundings."""
    most_ink: float = 0.3
    """Fraction of the page. A picture with more ink is not of writing."""
    least_turned_length: int = 3
    """Line heights of writing. With less, a page is not turned, since a turned 6 is a good 9."""
    least_turned_lines: int = 3
    """Lines from which it may be turned all the same."""
    sideways_ratio: int = 4
    """A line's height over its width, from which it lies on its side."""
    upright_sureness: float = 0.75
    """Probability for each character, from which the page is taken to be upright."""
    turn_margin: float = 0.08
    """How much more of that a turned page must have."""
    lines_tried: int = 4
    """Lines read to judge each way up."""
    tried_length: int = 8
    """Line heights read of each, which bounds the time."""
    level_ratio: float = 1.2
    """Variance left by smearing across over that left by smearing down, from which lines are level."""

    # Flattening
    longest_side: int = 3600
    """Pixels. A larger picture is shrunk, which bounds time and memory."""
    sheet_lightness: int = 60
    """Grey levels above the median, from which a patch is a sheet on a desk and not chalk."""
    sheet_area: float = 0.02
    """Fraction of the picture that such a patch must fill."""
    faintest_ink: int = 30
    """Darkness under which nothing is a stroke."""
    ink_split: float = 0.7
    """Of Otsu's threshold: lower, so that pencil beside pen is kept."""
    sure_ink: int = 60
    """Darkness from which anything is a stroke."""
    most_grain: int = 40
    """Darkness. More than this is not taken off as the paper's grain."""
    broadest_stroke: int = 5
    """Pen widths. Anything broader is a shadow or a smudge."""
    desk_light: float = 0.3
    """Fraction of the paper's light under which a place is the desk."""
    curled_edge_light: float = 0.8
    """Fraction of the nearby light under which a place at the sheet's edge is off the paper."""
    surround_light: float = 0.9
    """Fraction of the sheet's light. Lighter surroundings are more of the same paper."""
    strong_stroke: float = 0.6
    """Of the darkest writing, from which a stroke beyond the outline counts."""
    writing_beyond: float = 0.02
    """Fraction of the strokes. With more beyond it, the outline is a shadow's."""
    skew_points: int = 30_000
    """Points of ink that are sampled to find the skew."""
    fewest_skew_points: int = 50
    """Points without which no skew is sought."""
    shortest_line: int = 120
    """Pen widths. Shorter writing shows only the slant of its strokes."""
    skew_sharpness: int = 3
    """A multiple of the median sharpness over all angles, which real lines exceed."""
    least_skew: float = 0.25
    """Degrees. Less is not worth the blur of turning."""

    # Ruled paper. Pixels are those of the flat page.
    faintest_rule: int = 10
    """Darkness under which a rule does no harm."""
    bare_run: int = 25
    """Thicknesses for which a rule runs with nothing hanging from it, unlike a headline."""
    ruled_count: int = 3
    """Such rules from which the paper is ruled."""
    sure_rule: int = 200
    """Thicknesses of length. No headline is so long."""
    ruled_width: float = 0.5
    """Fraction of the page's width from which any line on ruled paper is a rule."""
    lone_rule_width: float = 0.85
    """Fraction of the page's width that a rule on other paper must span."""
    lone_rule_length: int = 80
    """Thicknesses that it must be long too."""
    stub_darkness: float = 1.3
    """A multiple of the usual rule's darkness. A darker stub is a pen stroke."""
    stub_bare: float = 0.9
    """Fraction of a stub that must be bare."""
    track_miss: int = 3
    """Pixels by which a rule may leave its course from one strip to the next."""
    track_gap: int = 5
    """Strips for which a rule may be lost under writing."""
    gap_darkness: float = 0.35
    """Of the rule's usual darkness, under which it has a gap."""
    most_gaps: float = 0.025
    """Fraction of its length. Headlines have more, between their words."""
    shortest_stretch: int = 12
    """Strips that a stretch between gaps must cross to be judged alone."""
    bare_ink: float = 1.6
    """A multiple of the ink in the barest columns, up to which nothing is written on the rule."""
    hanging_darkness: float = 0.5
    """Of the rule's darkness, from which a stroke under it counts."""
    most_hanging: float = 0.2
    """Fraction of nearby columns with such strokes; a headline has more."""
    rule_rim: float = 0.25
    """Of its darkest, from which a row is part of the rule."""
    rule_allowance: float = 1.1
    """A multiple of the rule's darkness that is erased. Darker pixels are writing."""
    rule_noise: int = 12
    """Darkness added to that for grain."""

    # Finding lines
    firm_ink: float = 1.4
    """A multiple of the ink threshold, which grain and show-through never reach."""
    upright_sliver: int = 25
    """Height over width from which a component is a rule or an edge."""
    level_sliver: int = 40
    """The same for width over height; words are long too."""
    rim_sliver: int = 5
    """The same, either way, at the rim of the page."""
    least_letter_height: int = 6
    """Pixels. Lower components do not count towards the usual height."""
    least_letter_area: int = 15
    """Pixels. Nor do smaller ones."""
    least_area: int = 3
    """Pixels. Smaller components are dropped as grain."""
    usual_height: float = 0.55
    """The quantile of the components' heights that is taken as usual."""
    upright_height: int = 5
    """Heights from which a component may hold a margin line or a frame."""
    edge_height: int = 3
    """Heights from which a thin upright is an edge."""
    edge_thinness: int = 8
    """Height over width from which it is thin."""
    edge_length: int = 8
    """Heights from which a flat component is an edge."""
    edge_flatness: float = 0.4
    """Heights under which it is flat."""
    tallest_writing: int = 8
    """Heights. Anything taller is a drawing."""
    word_components: int = 10
    """Components that one short word may have."""
    word_body: float = 0.75
    """Of the tallest component, from which another is a letter's body too."""
    word_spread: float = 1.9
    """Heights of the tallest component within which all the ink is one word."""
    syllable_spread: float = 2.6
    """The same for one body with signs above and below."""
    syllable_width: float = 1.3
    """Width over height of such a syllable."""
    gutter_ink: float = 0.03
    """Of the median column's ink, which a gutter may have."""
    gutter_width: int = 2
    """Heights. A narrower gap is between words."""
    column_width: int = 12
    """Heights that each column must be wide."""
    column_height: int = 5
    """Heights for which two columns must run side by side."""
    paragraph_step: float = 1.6
    """A multiple of the usual step between lines, from which a paragraph starts."""
    ridge_rounds: int = 6
    """The most rounds of dropping ridges that have no letters."""
    letter_height: float = 0.4
    """Heights from which a component is a letter, given `letter_width` too."""
    letter_width: float = 0.35
    """Heights that it must be wide."""
    thin_letter_height: float = 0.8
    """Heights from which it is one however thin."""
    on_ridge: float = 0.15
    """Heights within which ink lies on a ridge."""
    second_ridge: float = 0.15
    """Of a component's ink on its main ridge. With as much on another, it joins two lines."""
    beyond_cost: float = 0.15
    """What a pixel past a ridge's end counts against one above or below it."""
    speck_distance: float = 1.1
    """Heights from any ridge, from which a small component is dropped."""
    speck_size: float = 0.5
    """Heights under which it is small."""
    stray_darkness: float = 0.55
    """Of the line's dark ink. A thin mark at its end that is paler is dropped."""
    stray_size: float = 0.35
    """Heights under which that mark is thin."""
    shadow_reach: float = 1.15
    """Heights within which a strong ridge overshadows a weak one."""
    shadow_ratio: int = 5
    """A multiple of the weak one's ink that it must have."""
    least_support: float = 0.2
    """Fraction of a ridge's ink that must be letters of its own."""
    neighbour_reach: int = 3
    """Heights within which only one ridge is dropped in a round."""
    bend_length: int = 9
    """Heights of a line's length for each degree of the curve that straightens it."""
    least_bend: float = 0.4
    """Heights. Less is not worth the blur of straightening."""
    smear_across: float = 1.5
    """Heights of blur along a line, which bridges the gaps between words."""
    smear_down: float = 0.3
    """Heights of blur across it, which leaves lines apart."""
    faintest_ridge: float = 0.06
    """Of the ink's median density, under which a crest is noise."""
    same_ridge: float = 0.8
    """Heights within which two ridges are one line's."""
    clear_ridge: float = 0.3
    """Fraction of a ridge that must lie clear of the lines already found."""
    most_ridges: int = 2000
    """A bound on the time that a noisy page takes."""

    # Script and syllables
    even_headline: float = 0.25
    """Fraction of a line's width. 95 in 100 Latin training lines have less headline than this."""
    foreign_sureness: float = 0.7
    """What is left of the Devanagari recognizer's sureness where it reads mostly ASCII."""
    sure_stroke: float = 0.8
    """The confidence that a line of one plain stroke needs, since the sheet's edge leaves such strokes."""
    sure_script: float = 0.9
    """Probability for each character, from which the other script is not tried."""
    short_reading: int = 4
    """Characters. A shorter reading is always tried in both scripts."""
    page_leaning: float = 0.3
    """The weight of the page's other lines in the choice of a line's script."""
    broad_syllable: float = 1.5
    """Width over height up to which two syllables read may be one broad letter."""


SETTINGS = Settings()
