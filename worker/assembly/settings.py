"""The thresholds of assembly.

Gaps and tolerances are natural logs of a ratio of likelihoods.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Settings:
    # Joining pages
    keyless_reach: int = 2
    """How far a page with no key may lie behind the page before it: a blank back may be between."""

    # Weighing again
    flagged_again: float = 0.7
    """The confidence under which a field that had passed goes back into the queue."""

    # Checks that confirm
    worth_of_agreement: float = 200
    """How much likelier readings that agree are than some that do not. Writers make mistakes too."""
    coincidences: dict[str, float] = field(
        default_factory=lambda: {
            "equal": 0.3,
            "sum": 0.1,
            "within": 0.1,
            "check_digit": 0.1,
            "same_date": 0.05,
            "in_words": 0.01,
        }
    )
    """By check, how often wrong readings agree. One hand's copies of one value are often misread alike."""
    least_odds_to_swap: float = 0.1
    """Against the reading that stands, for another to take its place because it agrees."""
    most_swaps: int = 10
    """Other readings that a check tries, alone and in pairs."""
    doubt_among_rivals: float = 0.8
    """Of a field's doubt, the share that its known rivals hold."""
    least_confidence: float = 0.05
    """Keeps a field's odds finite."""
    tempering: float = 0.6
    """Of a lead between two readings: a network is surer than it should be."""

    # Amounts in words
    least_implied_amount: int = 100
    """From which words and figures are paired with no check. Smaller numbers are often alike by chance."""
    implied_gap: float = 14
    """The gap up to which a number may be the words' amount."""
    doubtful_figures: float = 0.8
    """The confidence up to which figures are read again in the light of the words."""
    same_amount: float = 9
    """The bonus for the words' amount then."""
    suggested_confidence: float = 0.5
    """The most that figures have when only the words suggested them."""

    # One name in two scripts
    latin_names_spelled: int = 3
    """The likeliest Latin readings, whose Devanagari spellings are tried on the image."""
    spellings_a_word: int = 16
    longest_name: int = 6
    """In words."""
    weight_of_a_spelling: float = 0.5
    """Of the cost of an unusual way to write a name in Latin letters."""
    name_tolerance: float = 4
    """The gap up to which two readings that are one name take the place of two that are not."""
    name_tolerance_of_a_scrawl: float = 3
    """Added for each nat by which the best free readings are unclear."""
    name_coincidence: float = 0.3
    """How often a wrong reading still agrees: Latin letters show no vowel length."""

    # Rosters
    roster_rows_compared: int = 1000
    """Rows whose edits from a reading are counted, for each field and for all together."""
    roster_rows: int = 16
    """Rows that are weighed against the image for being near in all fields together."""
    roster_rows_by_field: int = 6
    """And for being near in any one."""
    weight_of_a_digit: int = 3
    """In edits of a letter, when those rows are chosen."""
    no_fit: float = 100
    """The gap of an entry that cannot be what is written."""
    empty_cell_gap: float = 4
    """The gap of a cell that the list leaves empty."""
    roster_tolerance: float = 5.5
    """The gap in one field at which the writer is as likely to be a stranger as to be the row's person."""
    tolerance_a_letter: float = 0.25
    """Added for each letter of the entry."""
    tolerance_when_backed: float = 3
    """Added where the other fields point to the row by themselves."""
    tolerance_of_a_scrawl: float = 2
    """Added then too, for each nat by which even the best free reading is unclear."""
    most_tolerance_a_letter: float = 0.5
    """The limit of that, which is nothing for digits."""
    worth_offering: float = 1e6
    """The odds of a stranger up to which the nearest row is offered to the clerk."""


SETTINGS = Settings()
