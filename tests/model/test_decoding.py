import itertools
import math
import unicodedata
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import ctc, language
from model.scripts import ALPHABETS, may_follow
from model.training.ngrams import estimate
from tests.model.lines import lattice


def every_path(probs, alphabet):
    totals = defaultdict(float)
    for path in itertools.product(range(probs.shape[1]), repeat=len(probs)):
        text = "".join(alphabet[label - 1] for label, _ in itertools.groupby(path) if label)
        totals[text] += math.prod(probs[frame, label] for frame, label in enumerate(path))
    return totals


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_search_and_scoring_agree_with_the_sum_over_every_path(seed, frames):
    probs = np.random.default_rng(seed).dirichlet([4, 4, 4], frames)
    exact = every_path(probs, "ab")

    scores = ctc.log_likelihoods(probs, [["ab".index(c) + 1 for c in text] for text in exact])
    assert np.exp(scores) == pytest.approx(list(exact.values()))
    assert ctc.lone_labels(probs) == pytest.approx([exact[""], exact["a"], exact["b"]])
    best = ctc.beam_search(np.log(probs), "ab", None)[0]
    assert math.exp(best.seen) == pytest.approx(max(exact.values())) == pytest.approx(exact[best.text])


def test_long_lines_are_scored_without_underflow_and_each_text_by_itself():
    probs = np.tile([1e-30, 1e-30, 1 - 2e-30], (100, 1))
    nothing, letter = ctc.log_likelihoods(probs, [[], [2]])
    assert (nothing, letter) == pytest.approx((100 * math.log(1e-30), 0))


def test_search_finds_a_text_that_the_best_path_misses():
    seen = lattice({"": 0.6, "a": 0.4}, {"": 0.6, "a": 0.4})
    assert seen.best_path() == ""
    assert seen.read().text == "a"
    assert seen.read().probability == pytest.approx(0.64, abs=1e-4)


def test_each_character_has_its_place_and_confidence():
    reading = lattice("", "4", "", "", {"1": 0.7, "7": 0.3}, "").read()
    assert [(c.text, c.x, round(c.confidence, 2)) for c in reading.characters] == [
        ("4", 10, 1),
        ("1", 40, 0.7),
    ]
    assert reading.alternatives[0] == ("47", pytest.approx(0.3, abs=1e-4))


def test_spaces_are_single_and_never_at_the_ends():
    assert lattice(" ", "a", " ", "", " ", "b", " ").read().text == "a b"


def test_a_charset_changes_the_reading_but_does_not_make_it_certain():
    reading = lattice("1", "", {"O": 0.9, "0": 0.1}).read(charset="0123456789")
    assert reading.text == "10"
    assert reading.probability == pytest.approx(0.1, abs=1e-3)


def test_folded_scores_ignore_case_and_spaces():
    seen = lattice("K", "a", " ", "s", "k", "i")
    same, other, foreign = seen.log_likelihoods(["KASKI", "Kaki", "कास्की"], fold=True)
    assert same == pytest.approx(0, abs=0.01)
    assert foreign < other < -15
    assert seen.log_likelihoods(["KASKI"])[0] < -15


def test_the_language_model_settles_a_toss_up_but_not_clear_writing():
    def word(frame):
        return lattice(*"stud", frame, *"nt", " ", *"of")

    assert word({"c": 0.6, "e": 0.4}).read().text == "studcnt of"
    assert word({"c": 0.6, "e": 0.4}).read("text").text == "student of"
    assert lattice(*"Sha", {"n": 0.995, "r": 0.005}, *"ma").read("name").text == "Shanma"


@pytest.mark.parametrize("kind", ["text", "name"])
def test_no_language_model_prefers_one_digit_to_another(kind):
    assert lattice(*"202", {"7": 0.55, "4": 0.45}).read(kind).text == "2027"
    assert lattice(*"202", {"7": 0.45, "4": 0.55}).read(kind).text == "2024"


@given(
    st.lists(
        st.lists(st.sampled_from(ALPHABETS["devanagari"]), min_size=1, max_size=3), min_size=1, max_size=8
    )
)
def test_devanagari_is_well_formed_whatever_the_network_says(frames):
    seen = lattice(*(dict.fromkeys(frame, 1 / len(set(frame))) for frame in frames), script="devanagari")
    text = seen.read("text").text
    assert unicodedata.is_normalized("NFC", text)
    assert all(map(may_follow, ["", *text], text))


def test_a_vowel_sign_cannot_start_a_word_or_follow_another():
    assert lattice("ि", "क", "ा", "े", script="devanagari").read().text in ("का", "के")


def test_a_stored_language_model_gives_probabilities_that_add_up(tmp_path):
    language.write_language_model(estimate(["abab", "abba b", "bab"] * 3, 4, 1.0, 0.0), tmp_path / "tiny.npz")
    model = language.read_language_model(tmp_path / "tiny.npz")
    for context in ("", "a", "aba", "aaa"):
        assert sum(math.exp(model.bonus(context, letter)) for letter in "ab ") == pytest.approx(1, abs=0.08)
    assert model.bonus("a", "b") > model.bonus("a", "a")
