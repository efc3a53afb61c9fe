"""The thresholds of recognition.

Bonuses and leads are natural logs of a ratio of likelihoods. Each is finite, so clear writing always wins
over an expectation. The numbers in `evidence.py` are not settings: stored confidence models depend on them.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # What the networks are shown
    ink_level: int = 150
    """Grey level under which a pixel of a lifted line is ink."""
    character_height: float = 0.45
    """Of the tallest component. A taller one is counted as a character."""
    mark_height: float = 0.3
    """Of the tallest component. A lower one is counted as a point or a dash."""

    # Expectations
    in_alphabet: float = 5.0
    """The bonus for keeping to the alphabet of the field's type."""
    formless: float = 3.5
    """Taken off that where the characters are the type's, but no value is written so."""
    stray_letter: float = 2.0
    """The cost of each further character that is not the type's, in a text that has digits too."""
    small_sign: float = 1.0
    """The bonus for each point, comma or half in a number: the network misses more than it invents."""
    known_word: float = 3.0
    """The bonus for a month's name in a date, or a common host in an e-mail address."""
    change_of_kind: float = 1.0
    """The cost, in a code, of each change between letters, digits and signs."""
    lone_bracket: float = 2.5
    """The cost of a bracket at either end of a text that has no partner."""
    valid_pattern: float = 2.5
    """The bonus for fitting a pattern or being an e-mail address, which a misreading seldom does."""
    valid_value: float = 1.5
    """The bonus for any other valid value, which a misreading often is too."""
    listed: float = 3.0
    """The bonus for being on the field's list, before its letters count."""
    listed_letter: float = 1.5
    """What each letter adds, since a long word rarely comes near a listed one by chance."""
    most_listed: float = 18.0
    """The most that those two give together."""
    list_size_cost: float = 0.5
    """Taken off for each unit of the log of the list's length."""
    least_listed: float = 2.0
    """The bonus that is left however long the list is."""
    long_comb: int = 12
    """Cells from which a comb is taken to hold a name, and not a code."""
    most_respellings: int = 64
    """Look-alike spellings tried for one text; their number grows exponentially."""
    most_choices: int = 40
    """Entries of a list that are weighed against the image, which bounds the time."""
    month_likeness: int = 30
    """Percent of letters in common, from which a month's name is tried for a word."""
    host_likeness: int = 60
    """The same for an e-mail host."""

    # Candidates
    fits_the_comb: float = 3.0
    """The bonus for having one character to each filled cell."""
    undeclared_language_weight: float = 0.8
    """Of the language model's weight, in a field with no `content`: it often holds names and codes."""
    devanagari_language_weight: float = 0.7
    """Of the weight that its language model has in running text. No word list stands by it for names."""
    own_weight: float = 0.75
    second_weight: float = 0.5
    """Of our log likelihood and the second reader's. They add up to well under two, since both err alike."""
    impossible: float = -200.0
    """The log likelihood of a text that cannot fit; finite, so that means can be taken."""
    cleaning_seconds: float = 1.0
    """CPU seconds that a template's pattern may take over all the candidates of a line."""
    no_character: float = 0.002
    """The least probability that a filled cell holds a stray mark, or more than one character."""
    cell_options: int = 6
    """Characters tried for each cell."""
    cell_lead: float = 10.0
    """The lead of a cell's best character from which another is not tried."""
    comb_beam: int = 16
    """Texts kept from one cell to the next."""
    clearly_small: float = math.log(300)
    """The lead from which the image overrules the case of the other letters."""

    # Doubts and alternatives
    alternatives: int = 4
    """How many other readings a clerk is offered."""
    alternative_lead: int = 12
    """The lead of the best reading from which another is not offered."""
    invalid_alternative_lead: int = 25
    """The same where the best is invalid, and even an unlikely valid value helps."""
    two_readings_lead: float = math.log(10)
    """The lead of a rival in any one view, from which the line can be read in two ways."""
    list_tolerance: float = math.log(20)
    """The lead that an unlisted reading may have on the image before a person has to choose."""
    tolerant_bonus: int = 3
    """The bonus for validity above which that tolerance holds; only a list gives so much."""
    mark_seen: float = 0.3
    """The probability in any one frame from which a line is taken to hold a strike or an arrow."""
    clear_writing: float = math.log(0.98)
    """The log likelihood from which no memory may put another reading in a text's place."""
    rivals_kept: int = 6
    """How many other readings a check across fields can choose from."""
    unread_character: float = 0.5
    """The probability shown for a character that the recognizer did not itself read."""
    words_to_vouch: int = 50
    """Devanagari words that must have passed in a calibration before others may."""
    doubted_confidence: float = 0.5
    """The most probability that a field can have when its ink is in doubt, which the model never saw."""

    # The second reader
    beyond_doubt: float = 0.995
    """The confidence from which it is not asked."""
    fraction_seen: float = 0.03
    """The probability of a half or a quarter in any one frame, from which it is not asked either."""
    second_trust: float = 0.2
    """Until it has a calibration of its own: the part of its log odds that is added to ours."""
    most_second_odds: float = 6.0
    """The most log odds that it is believed to have, for a reading or against."""

    # Which script a line is in
    headline_ink: int = 90
    """Darkness of a prepared line from which a pixel is ink."""
    headline_depth: float = 0.35
    """Fraction of the nearby ink that may lie above a headline."""
    even_headline: float = 0.35
    """The fraction of a field's line under a headline that speaks for neither script."""
    headline_weight: float = 0.75
    """Against the difference in sureness between the two recognizers."""
    clear_leaning: float = 0.1
    """Of their sum, toward one script. Nearer to 0, a field that takes either is flagged."""
    sure_of_script: float = 0.9
    """The sureness from which a set script is not questioned."""
    weight_of_sureness: float = 10
    """In nats, against the lead that the Devanagari recognizer gives its own digits."""
    devanagari_lead: float = math.log(50)
    """The lead from which digits count as Devanagari ones."""
    clear_latin_lead: float = 2
    clear_devanagari_lead: float = 10
    """It takes more to be sure of Devanagari ones: a plain 8 or 9 often passes for ४ or १."""
    plain_length: int = 3
    """The Devanagari characters that it takes to question a form with no sign of Nepali."""
    sure_of_a_word: float = 0.6
    """And the sureness that it takes, where they are not digits."""
    sure_of_digits: float = 0.85
    """And where they are."""


SETTINGS = Settings()
