"""The thresholds of the fields that hold no writing to read."""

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
    least_tick_chance: float = 0.7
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
    dense_code: float = 0.42
    """Fraction of a 5 mm square that a printed code inks at least. A bare box with less is skipped."""
    code_confidence: float = 0.999
    """The probability given to a decoded code, which has its own checksum."""
    doubted_code_confidence: float = 0.5
    """The same where it is invalid or one of several."""
