"""Why a field, a page or a form needs a person: every flag, with its sentence.

A flag's name in lower case is its code. Codes are public and stored, so a name is never changed or reused;
a sentence may be reworded. Programs compare flags and codes, never sentences.
"""

import enum
from collections.abc import Iterable


@enum.unique
class Flag(enum.Enum):
    # The file and the picture
    PAGE_FAILED = "{cause}"
    BLANK_PAGE = "The page is blank."
    TOO_SMALL = "The picture is too small to read. Retake it closer, or scan it at 150 dpi or more."
    TOO_BLURRED = "The picture is too blurred to read. Retake it in good light, holding the camera still."
    TOO_DARK = "The picture is too dark to read. Retake it in better light."
    TWO_FORMS = "The picture holds more forms than could be read. Scan each by itself."

    # Which form it is. `not_the_form` below gives the opening of a refusal.
    NO_MATCH = "{not_the_form}. If it is, retake it with the whole page in view, flat and sharp."
    OTHER_TITLE = "{not_the_form}: its title is different."
    OTHER_HEADING = '{not_the_form}: it says "{found}" where "{expected}" should stand.'
    HEADING_MISSING = '{not_the_form}: it does not say "{expected}" where that should stand.'
    HEADINGS_HIDDEN = "The form's headings are cut off or hidden, so check that this is the right form."
    HEADING_ALTERED = 'Check that this is the right form: it says "{found}" where "{expected}" should stand.'
    HEADING_UNCLEAR = 'Check that this is the right form: the words "{expected}" look different.'

    # The print
    PRINT_DIFFERS = (
        "The print beside this field is not that of the template, so the field may ask for something else."
    )
    NEW_VERSION = (
        "The print differs from the template's. A new version of the form seems to be in use: "
        "ask an admin to register it."
    )

    # Occlusion
    CUT_OFF = "The edge of the picture cuts this field off."
    HIDDEN = "Something hides this field, such as a finger, glare or a sticker."
    BLOTTED = "A blot or a patch covers part of this field."

    # The ink
    STRUCK_OUT = "Some of the writing is struck out or written over."
    SHARED_WRITING = "The writing lies partly in another field's place."
    FAINT = "The writing is very faint."
    PARTLY_FAINT = "Part of the writing is much paler than the rest, and was not read."
    MAY_BE_LOST = "It looks empty, but the page is so faint that writing may have been lost."
    FAR_AWAY = "This part of the page is very small in the picture, so strokes may be lost."
    STRAY_MARK = "There is a small mark that may be writing."
    RUNS_ON = "The writing runs on far past the end of the field."
    INK_NEARBY = "There is writing or a mark beside this field that belongs to no field."
    INK_LEFT_OVER = "There is ink in this field that is not part of the reading."
    CROSSED_BY_LINE = "A line runs through this field, such as a fold or a long stroke of a pen."
    WRITTEN_ACROSS = "Something large is written or drawn across the form here."
    STAMPED = "A stamp lies over this field."
    MIXED_INKS = "It is written in two colours, so one may correct the other."
    ONLY_A_STROKE = "It holds only a slash or a line, which may close the field or repeat the entry above."
    RAISED_DIGITS = "The last digits are small and raised, so they may be decimals."
    SLASH_IN_NUMBER = "A slash seems to stand between the digits."

    # Check boxes, signatures, photos and barcodes
    BOX_SCRIBBLED = "A box is scribbled over, so its mark may have been taken back."
    MARK_UNCLEAR = "A mark is too small or faint to be sure of."
    MARK_BESIDE_BOX = "There is a mark at the edge of a box or around it."
    NOT_A_TICK = "What is in the box does not look like a tick or a cross."
    NOT_A_SIGNATURE = "What is here does not look like a signature."
    SEVERAL_MARKS = "More than one box is marked."
    SLIGHT_SIGNATURE = "There is too little writing to be sure that it is a signature."
    PHOTO_UNCLEAR = "Something is in the photo's place, but it may not be a photo."
    BARCODE_UNREADABLE = (
        "There is something here, but no barcode could be read. Type the number printed with it."
    )
    SEVERAL_BARCODES = "There is more than one barcode here."

    # The reading
    LOW_CONFIDENCE = "The reading is uncertain."
    TWO_READINGS = "It can be read in two ways."
    LOOKS_INVALID = "The writing looks more like something that is not a valid value."
    UNREAD_INK = "Some of its ink could not be read."
    COMB_MISMATCH = "The reading does not have one character for each filled box."
    ONLY_A_DASH = "It holds only a dash."
    OTHER_NUMERALS = "The digits may be Devanagari ones."
    OTHER_SCRIPT = "Some or all of it may be written in another script."
    UNCONFIRMED_DEVANAGARI = "Devanagari words are checked by a person unless a list confirms them."
    MODEL_MISSING = "It was not read, since the model for {script} writing is not installed."
    PROMPT_COPY = "Check that this shows the prompt."
    UNUSUAL_SHAPE = "The values confirmed for this field have almost never looked like this."
    UNUSUAL_SIZE = "It is far from the numbers that were confirmed for this field."
    SECOND_THOUGHTS = "What has been confirmed since it was read suggests another reading."

    # The value
    TOO_LONG = "It is longer than {limit:,} characters."
    DITTO = "Ditto marks stand for another entry: write out what they repeat."
    NOT_A_MARK = "It must be 1 (marked) or 0 (not marked)."
    SEVERAL_OPTIONS = "More than one box is marked, where only one may be."
    PATTERN_MISMATCH = "It does not have the form that the template asks for."
    SLOW_PATTERN = "The template's pattern took too long to check, and should be made simpler."
    NOT_A_CHOICE = "It is not one of the field's choices."
    AMBIGUOUS_VALUE = "It could mean {meanings}."
    NOT_A_PHONE_NUMBER = "It is not one phone number."
    PHONE_LENGTH = "A phone number has 6 to 15 digits."
    NOT_AN_EMAIL = "It is not an e-mail address."
    NOT_DIGITS = "It holds something other than digits."
    NOT_A_NUMBER = "It is not a number."
    FRACTION = "It may be a fraction, or a mark out of a total. Type the number that is meant."
    TIME_OR_RATIO = "It is a time or a ratio, and not a plain number."
    HAS_UNIT = "A unit is written after the number. Check that it is the one that the form asks for."
    ARROW = "An arrow stands for another entry: write out what it repeats."
    DISPUTED_DAY = "Calendars disagree about whether this day exists."
    TOO_LOW = "It is less than {min}."
    TOO_HIGH = "It is more than {max}."
    TOO_EARLY = "It is earlier than {min}."
    TOO_LATE = "It is later than {max}."
    OUT_OF_RANGE = "It is not between {min} and {max}."
    NOT_A_DATE = "It is not a date with a day, a month and a year."
    NO_SUCH_DAY = "There is no such day in the {calendar} calendar."
    CENTURY_UNKNOWN = "The year is not written in full, so its century is not known."
    DATE_ORDER_UNKNOWN = "It could mean {first} or {second}: the order of day and month is not known."
    OTHER_CALENDAR = "It is written in {written}, but the field asks for {wanted}"  # "B.S." ends the sentence

    # What the template asks for
    REQUIRED = "It is required, but was not filled in."
    ALWAYS_REVIEWED = "The template asks for this field to be checked every time."
    NOT_SAME_DATE = "{fields} are not the same day."
    NOT_EQUAL = "{fields} should be the same, but differ."
    NOT_ORDERED = "{fields} are not in rising order."
    WRONG_SUM = "The parts add up to {sum}, but {field} is {total}."
    NOT_WITHIN = "{fields} do not lie one within the other."
    WRONG_CHECK_DIGIT = "The check digit does not fit the rest."
    WORDS_DIFFER = "{fields} are not the same amount."
    NAMES_DIFFER = "{fields} are not the same name."
    NOT_ON_ROSTER = "No row of the list fits what is written here."
    ROSTER_UNSURE = "It is not certain which row of the list is meant."

    # Forms of several pages
    PAGE_MISSING = "Page {page} of the form is missing."
    NOTHING_TO_FILL = 'Page {page} of the form "{template}" has nothing to fill in.'
    PAGES_OUT_OF_ORDER = "The pages came out of order. Check that they are one person's."
    BESIDE_STRAY_PAGE = (
        "A page next to this form is missing or doubled. Check that these pages are one person's."
    )
    PAGES_NOT_JOINED = "The order of the pages does not show whose they are, so they were not joined."
    PAGE_DOUBLED = "This page may be a second copy of a page of the form next to it."
    KEY_UNMATCHED = "The value that ties this form's pages together is empty or matches no other page."
    KEY_DOUBLED = "Another copy of this page has the same key, so it was not joined."
    KEY_DOUBTFUL = "The value that ties the pages together is doubtful. Check that they are one person's."

    @property
    def code(self) -> str:
        return self.name.lower()

    def reason(self, **parameters: object) -> "Reason":
        """The flag's sentence, with its variable parts filled in."""
        reason = Reason(self.value.format(**parameters))
        reason.flag = self
        return reason


class Reason(str):
    """A sentence for a person that knows its flag. `Flag.reason` makes it."""

    flag: Flag


def as_reasons(causes: Iterable[Flag | Reason | None]) -> list[Reason]:
    """Each cause once, in order. A flag whose sentence has no variable part may stand for its reason."""
    reasons = (cause.reason() if isinstance(cause, Flag) else cause for cause in causes if cause)
    return list(dict.fromkeys(reasons))


def not_the_form(titles: list[str]) -> str:
    """How a refusal opens, given the titles of the forms that were looked for."""
    if len(titles) == 1:
        return f'This page is not the form "{titles[0]}"'
    return "This page is none of the registered forms"
