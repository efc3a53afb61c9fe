"""The scripts that Inkrow reads, with the alphabet, height and format that a new model of each is given."""

import string
import unicodedata
from typing import Literal

import regex

from inkrow_core.scripts import Script

Language = Literal["text", "name"]

DEVANAGARI_CONSONANTS = "कखगघङचछजझञटठडढणतथदधनपफबभमयरलळवशषसह"
DEVANAGARI_VOWELS = "अआइईउऊऋएऐओऔऑ"
DEVANAGARI_VOWEL_SIGNS = "ािीुूृेैोौॉॅ"
DEVANAGARI_MODIFIERS = "ँंः"
DEVANAGARI_DIGITS = "०१२३४५६७८९"
NUKTA = "़"
VIRAMA = "्"

STRUCK_OUT, ARROW = "⌫", "→"
"""Classes for what is no character: writing that is struck out, and an arrow in any direction."""

CELL_ALPHABET = (
    " "
    + string.digits
    + string.ascii_letters
    + string.punctuation
    + "àáâäãåæçèéêëìíîïñòóôöõøœùúûüßÀÁÂÄÇÈÉÊËÍÎÏÑÓÔÖÚÜ°"
)
ALPHABETS: dict[Script, str] = {
    "latin": CELL_ALPHABET + "½¼¾₹" + STRUCK_OUT + ARROW,
    "devanagari": " "
    + DEVANAGARI_CONSONANTS
    + DEVANAGARI_VOWELS
    + DEVANAGARI_VOWEL_SIGNS
    + DEVANAGARI_MODIFIERS
    + NUKTA
    + VIRAMA
    + DEVANAGARI_DIGITS
    + string.digits
    + "।ॐ.,-/:()?!'\"%+",
}
# Devanagari has signs above and below its letters, and they need rows of their own.
HEIGHTS: dict[Script, int] = {"latin": 32, "devanagari": 40}
SYLLABLE_FRAMES = 6
"""The frames that the reader of lone syllables gives. क्षों has five characters."""

SYLLABLE = regex.compile(r"(?:\p{L}\u093c?\u094d)*[\p{L}\p{N}]\p{M}*")
"""A letter or a conjunct with its signs, or a digit."""

_PLAIN = str.maketrans({"’": "'", "‘": "'", "«": '"', "»": '"', "“": '"', "”": '"', "–": "-", "—": "-"})
_JOINERS = str.maketrans("", "", "\u200c\u200d")


def plain_text(text: str) -> str:
    """A label as a recognizer would write it: NFC, plain quotes and dashes, single spaces, no joiners."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_PLAIN).translate(_JOINERS)).split())


def syllable_count(text: str) -> int:
    return len(SYLLABLE.findall(text))


def may_follow(previous: str, character: str) -> bool:
    """Whether well-formed text can hold `character` after `previous`, which is "" at the start."""
    if character == NUKTA:
        # After other consonants a nukta is unused, or composes to a letter outside the alphabet.
        return previous != "" and previous in "कखगजडढफ"
    if character in DEVANAGARI_VOWEL_SIGNS + VIRAMA:
        return previous != "" and previous in DEVANAGARI_CONSONANTS + NUKTA
    if character in DEVANAGARI_MODIFIERS:
        bearers = DEVANAGARI_CONSONANTS + NUKTA + DEVANAGARI_VOWELS + DEVANAGARI_VOWEL_SIGNS
        return previous != "" and previous in bearers
    return True
