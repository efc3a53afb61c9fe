"""The characters and syllables of Devanagari, and the likeliest of them for a picture of one."""

import numpy as np

from model.scripts import DEVANAGARI_DIGITS, SYLLABLE
from model.views import Views, joint_likelihoods
from worker.freehand.records import Candidate

CONSONANTS = (*"कखगघङचछजझञटठडढणतथदधनपफबभमयरलवशषसह", "क्ष", "त्र", "ज्ञ")
VOWELS = (*"अआइईउऊऋएऐओऔ", "अं", "अः")
DIGITS = tuple(DEVANAGARI_DIGITS)
BARAKHARI = tuple(consonant + sign for consonant in CONSONANTS for sign in ("", *"ािीुूेैोौंः"))


def likeliest_syllables(views: Views, readings: list[str], count: int = 5) -> list[Candidate]:
    """Probabilities given that the picture holds one syllable. `readings` adds those that no table has."""
    known = [*BARAKHARI, *VOWELS, *DIGITS, *filter(SYLLABLE.fullmatch, readings)]
    texts = list(dict.fromkeys(known))
    scores = joint_likelihoods(views, texts)
    probabilities = np.exp(scores - np.logaddexp.reduce(scores))
    # Rounded down, so that they never add up to more than 1.
    return [
        Candidate(text=texts[index], probability=np.floor(probabilities[index] * 1e6) / 1e6)
        for index in np.argsort(-probabilities)[:count]
    ]
