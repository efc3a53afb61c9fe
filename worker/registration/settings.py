"""The thresholds of registration.

A "side" is the long side of the page, and darkness runs from 0 to 255.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # The picture
    least_short_side: int = 40
    """Pixels of the picture. A narrower strip holds no form."""
    hopeless_side: int = 280
    """Pixels that the sheet is long in the picture: on A4, about 25 dpi. A smaller one is refused."""
    hopeless_blur: float = 0.003
    """Of the side: on A4, nearly a millimetre. A softer page is refused."""
    poor_blur: float = 0.0018
    """Of the side: on A4, half a millimetre, which fills small loops. A softer page is flagged."""
    checked_twins: int = 3
    """How many look-alike blanks have their anchors checked, since each may cost a run of Tesseract."""
    poor_side: int = 560
    """Pixels that the sheet is long: on A4, 50 dpi, where letters lose parts. A smaller one is flagged."""
    blur_samples: int = 7
    """Patches of print on which blur and gain are measured; their median ignores a spoiled one."""
    blurs: tuple[float, ...] = (0.0, 0.8, 1.3, 2.0, 3.0, 4.5, 6.5)
    """The Gaussian blurs that are tried, in pixels of a page 2,000 long."""
    pixel_blur: float = 0.45
    """Pixels of the picture: the blur that sampling alone gives."""
    least_gain: float = 0.05
    """A multiple of the blank's darkness. Later stages scale by the gain, so it must stay above 0."""

    # Features and first guesses
    farthest_match: int = 72
    """Of a descriptor's 256 bits, how many may differ in a match."""
    strokes_along_side: int = 70
    """The side in widths of the broadest stroke. Anything broader is shadow or ground."""
    least_feature_contrast: int = 40
    """Darkness. A page is stretched no more than this allows, or its grain would give features."""
    corner_contrast: int = 35
    """Darkness by which an ORB corner must differ from its ring."""
    fewest_inliers: int = 10
    """Matches that a guess must explain. Any four fit a homography."""
    match_tolerance: int = 4
    """Pixels of the view by which an inlier may miss; a bent page misses by a few."""
    guess_rounds: int = 3
    """Places that are tried for one blank, since a form that repeats itself fits in several."""
    ransac_iterations: int = 2000
    """A bound on the time that a page with no fit takes."""
    untilt_stretch: float = 1.7
    """The factor by which a steep view is stretched back; it undoes about 54 degrees."""
    most_outline_squeeze: float = 1.35
    """Ratio of the two scales, for a guess from the outline alone, which has little else to check it."""
    most_squeeze: float = 3.5
    """Ratio of the two scales in any view that a camera could give."""
    most_depth_ratio: int = 4
    """The far corner's distance from the camera over the near one's."""
    least_guess_side: int = 120
    """Pixels of the picture. A guess that makes the sheet smaller has collapsed."""
    near_bits: int = 56
    """Of 256 bits, how many may differ between features that show the same print."""
    largest_bucket: int = 60
    """Features. A word that more of them have, such as that of a plain corner, tells no forms apart."""
    twin_bits: int = 4
    """Bits by which a blank may trail a feature's nearest and still get its vote."""

    # Dewarping. Pixels are those of the patches.
    patch_likeness: float = 0.5
    """The correlation from which a patch counts as found. Handwriting across it and blur both lower it."""
    least_patch_energy: int = 12
    """Mean squared gradient of darkness. A patch with less is bare paper."""
    least_firm_energy: int = 4
    """The same along one axis, for the patch to fix that axis."""
    firm_energy_ratio: float = 0.1
    """Of the stronger axis. A line has less than this along its length."""
    line_patch_preference: float = 0.02
    """The worth of one axis against both, so that a line is chosen only where there is no text."""
    coarse_rounds: int = 3
    """The most rounds that bring a guess within reach of the fine patches."""
    fine_rounds: int = 4
    """The most rounds that follow a curl."""
    hopeless_agreement: float = 0.25
    """Fraction of the visible print. A guess that finds less is not refined further."""
    coarse_settled: int = 3
    """Pixels. A round that moves the print less is the last coarse one."""
    fine_settled: float = 2.5
    """Pixels. A round that moves the print less is the last."""
    fewest_patches: int = 4
    """Patches that must be found for a round to fit anything."""
    fewest_refit_patches: int = 10
    """Patches of text that a new homography needs."""
    refit_spread: float = 0.5
    """Fraction of the print's extent that they must span, or perspective would be extrapolated."""
    refit_tolerance: int = 3
    """Pixels by which one of them may miss."""
    patch_miss: float = 1.5
    """Pixels. A patch that lies further from the fitted bend is a false match."""
    line_patch_worth: float = 0.25
    """What a stretch of line counts against a bit of text, since any ruled form has one."""
    patch_distance_cost: float = 0.06
    """Correlation that a patch loses at full reach, so that the nearest of equal places wins."""
    stiff_bumps: tuple[tuple[float, float], ...] = ((0.4, 4.0), (0.2, 1.0))
    """For each layer of a coarse bend: the spacing as a fraction of the side, and the height in pixels."""
    supple_bumps: tuple[tuple[float, float], ...] = ((0.4, 6.0), (0.11, 1.2))
    """The same for a fine bend."""
    bend_rounds: tuple[tuple[float, float], ...] = ((5.0, 3.0), (2.0, 1.5), (0.8, 1.0), (0.35, 1.0))
    """For each round of the robust fit, in pixels: the noise assumed, and the miss at which trust falls."""

    # Which blank it is
    least_agreement: float = 0.55
    """Fraction of the visible print to be found. Another form with a similar grid reaches about a third."""
    least_coverage: float = 0.25
    """Fraction of all the print to be found, so that one corner does not pass for the form."""
    settled_coverage: float = 0.75
    """With this fraction of all the print found, no other placing of the blank can be better."""
    tried_blanks: int = 3
    """How many of the shortlist are fitted, which bounds the cost of many templates."""
    twin_votes: float = 0.6
    """Fraction of the leader's votes from which a blank may be its twin."""
    printed_area_darkness: int = 12
    """Darkness of a much shrunken blank from which it counts as printed."""
    lone_form_area: float = 0.7
    """Fraction of the picture. A form whose print fills more leaves no room for a second."""
    further_print: float = 0.15
    """Fraction of a found form's strokes from which the rest of the picture is searched for another."""
    most_forms: int = 16
    """In one picture. More could not be read at any usual resolution."""
    same_guess: float = 0.02
    """Of the side. Guesses whose corners lie closer would be refined to the same fit."""
    same_layout: float = 0.95
    """The correlation from which two blanks have their print in the same places."""

    # Anchors. Ink is counted as a fraction of one letter's.
    same_letter: float = 0.06
    """Ink that may be missing or added while a letter still counts as the same."""
    changed_letter: float = 2 * same_letter
    """Ink both missing and added, from which unreadable words are doubted."""
    other_letter: float = 3 * same_letter
    """Ink both missing and added, from which the print may be another form's."""
    other_print_likeness: float = 0.55
    """The correlation under which such print is another form's."""
    letter_noise: int = 70
    """Darkness, at full contrast. Smaller differences come from blur and grain."""
    printed_column: float = 0.4
    """Ink that the blank must have at a place for its absence to count."""
    bare_darkness: int = 60
    """Darkness, at full contrast, up to which the page shows only paper."""
    bare_ink: float = 0.05
    """Fraction of the blank's ink. Where the page has less, the anchor is hidden."""
    sure_glance: float = 0.6
    """The probability that our own recognizer must give each letter of print, to spare Tesseract."""
    sure_reading: float = 0.85
    """Confidence from which other words are believed, though the print gives no cause for doubt."""
    replaced_reading: float = 0.8
    """Confidence from which they are believed where the print has changed too."""
    quoted_reading: float = 0.6
    """Confidence from which a reading is quoted to a clerk."""
    unrelated_text: float = 0.4
    """Fraction of letters in common, under which the blank itself does not say the anchor's text."""
    legible_text: float = 0.9
    """Fraction of letters read on the softened blank, from which the anchor can be read at all."""
    unlike_text: float = 0.6
    """Fraction of letters in common, under which even an unsure reading refuses, given unlike print."""
    unlike_print: float = 0.7
    """The correlation under which print is unlike in that sense."""
    rescuing_text: float = 0.8
    """Fraction of letters in common that saves a page whose print is another's, as after a change of type."""
    dark_band: int = 150
    """Grey level. An anchor whose ground is darker may be light print on a band."""
    title_zone: float = 0.3
    """Fraction of the blank's height in which a title is sought, where a template names no anchor."""
    title_darkness: int = 100
    """Darkness of a title's letters."""
    least_title_height: int = 8
    """Thousandths of the side. Lower print is too small to compare."""
    most_title_height: int = 45
    """Thousandths of the side. Anything taller is a logo or a frame."""
    title_length: int = 5
    """Heights. A shorter stretch of print says too little."""
    title_density: float = 0.15
    """Fraction of its box that a line of letters inks."""
    barcode_rows: float = 0.9
    """Fraction of two rows' pixels that agree in a barcode, and never in words."""

    # Pages that match no form. Pixels are those of a page 1,000 long.
    dark_paper: int = 40
    """Grey level. Where the paper is darker, the picture is blamed."""
    sharp_edge: float = 0.4
    """Fraction of its darkness by which sharp print changes from one pixel to the next."""
    plain_contrast: int = 8
    """Grey levels. A page whose middle varies less is blank at a glance."""
    least_sheet_area: float = 0.25
    """Fraction of the picture. A smaller light patch is not taken for the sheet."""
    broad_darkness: int = 140
    """Darkness from which a broad area is a photo and not a shadow."""
    mark_darkness: int = 42
    """Darkness from which a mark is more than print showing through."""
    hole_margin: float = 0.07
    """Fraction of the page, from its edge, in which holes are punched."""
    least_hole: int = 12
    """Pixels across a punched hole."""
    largest_hole: int = 45
    """Pixels. A larger mark is no hole."""
    hole_roundness: float = 0.4
    """A hole's short side over its long one; the edge may cut it."""
    streak_thinness: float = 0.03
    """A scanner streak's width over its length."""
    dust_size: int = 6
    """Pixels. A smaller mark is dust."""
    blank_area: int = 100
    """Pixels of marks that a blank page may have: less than one word."""


SETTINGS = Settings()
