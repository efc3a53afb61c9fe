from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.recognizer import SHIPPED, Recognizer, load_cell_reader, load_partner, load_recognizer
from model.scripts import may_follow
from model.tuned import TunedModel, pack_model, unpack_model, use_models
from model.views import look_at, read_together, with_second_views
from tests.model.lines import picture
from tests.values.helpers import lattice


def test_the_surer_view_wins_and_the_other_reading_is_offered():
    reading = read_together([lattice("4", {"1": 0.6, "7": 0.4}), lattice("4", {"7": 0.95, "1": 0.05})])
    assert (reading.text, reading.alternatives[0][0]) == ("47", "41")
    assert [character.text for character in reading.characters] == ["4", "7"]


def test_a_long_line_takes_from_each_view_what_it_is_sure_of():
    """Each view has so many doubts that neither offers the right line itself."""
    doubts = [{"3": 0.52, "8": 0.48}] * 4
    one = lattice({"1": 0.999, "7": 1e-6}, *doubts, {"6": 0.9, "0": 0.1})
    other = lattice({"7": 0.9, "1": 0.1}, *doubts, {"0": 0.999, "6": 1e-6})
    assert read_together([one, other]).text == "133330"


def test_only_a_line_in_doubt_gets_a_second_view():
    first = [lattice("27"), lattice({"2": 0.6, "7": 0.4}, "7")]
    clear, doubted = with_second_views([picture("27")] * 2, first, "cpu")
    assert len(clear) == 1
    assert [view.best_path() for view in doubted] == ["27", "27"]


def test_a_lone_syllable_goes_to_the_cell_reader_however_sure_the_first_view_is():
    first = [lattice(text, script="devanagari") for text in ("7", "27")]
    (_, second), clear = with_second_views([picture("7"), picture("27")], first, "cpu")
    (alone,) = load_cell_reader("devanagari", "cpu").run([picture("7")])
    np.testing.assert_array_equal(second.log_probs, alone.log_probs)
    assert len(clear) == 1


def test_a_bare_picture_is_read_as_nothing():
    (views,) = look_at([np.full((30, 90), 255, np.uint8)], "latin", "cpu")
    assert read_together(views * 2, "text").text == ""


def test_the_shipped_partner_is_another_network():
    assert load_partner("latin", "cpu").version != load_recognizer("latin", "cpu").version


@pytest.mark.parametrize("partner", ["latin-partner.onnx", None])
def test_a_tuned_model_keeps_its_own_partner_and_one_without_reads_both_views(partner):
    network = (SHIPPED / "latin.onnx").read_bytes()
    tuned = TunedModel(
        "latin", "tuned", network, {}, frozenset(), partner and (SHIPPED / partner).read_bytes()
    )
    (expected,) = Recognizer(SHIPPED / (partner or "latin.onnx"), "cpu").run([picture("27")])
    use_models([unpack_model(pack_model(tuned), "it")])
    try:
        assert load_partner("latin", "cpu") is load_partner("latin", "cpu")
        assert load_partner("latin", "cpu").version == "tuned"
        (seen,) = load_partner("latin", "cpu").run([picture("27")])
    finally:
        use_models([])
    np.testing.assert_array_equal(seen.log_probs, expected.log_probs)


@given(*[st.lists(st.sampled_from(["क", "कि", "अ", "अं", "कों", "१"]), max_size=4).map("".join)] * 2)
def test_no_reading_of_two_views_has_a_sign_without_its_letter(one, other):
    reading = read_together([lattice(text, script="devanagari") for text in (one, other)])
    for text in (reading.text, *dict(reading.alternatives)):
        assert all(may_follow(*pair) for pair in pairwise(["", *text]))


@given(st.text("ab 1.", max_size=8), st.text("ab 1.", max_size=8), st.sampled_from([None, "text"]))
def test_the_shares_of_any_two_views_are_ranked_probabilities(one, other, language):
    reading = read_together([lattice(one), lattice(other)], language)
    shares = [reading.probability, *(share for _, share in reading.alternatives)]
    assert shares == sorted(shares, reverse=True)
    assert 0 <= sum(shares) <= 1 + 1e-9
    assert reading.text == " ".join(reading.text.split())
