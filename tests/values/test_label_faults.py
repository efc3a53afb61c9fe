"""Labels that cannot be scored, or that a spreadsheet has rewritten, are named."""

import pytest

from app.evaluation.line_sets import LineRules, evaluate_lines
from app.evaluation.reformatted import reformatted_labels
from app.evaluation.scoring import EvaluationError, Item


def column(*pairs):
    return [
        Item(
            source=f"{number}.png",
            field="roll",
            truth=label,
            text=reading,
            characters=len(label),
            errors=int(label != reading),
            confidence=1,
        )
        for number, (label, reading) in enumerate(pairs, 1)
    ]


@pytest.mark.parametrize(
    "pairs",
    [
        [("712", "00712"), ("123456", "123456")],
        [("2.5", "2.50"), ("3", "3")],
        [("0.5", ".5")],
        [("7.00", "7"), ("8.50", "8.5")],
        [("9.84124E+11", "984123765432")],
        [("1,234", "1234")],
        [("1234567890123450", "1234567890123456")],
        [("4/7/2023", "2023-04-07"), ("12/1/2023", "2023-12-01")],
    ],
)
def test_a_column_that_a_spreadsheet_rewrote_is_named_with_an_example(pairs):
    (warning,) = reformatted_labels(column(*pairs))
    assert f'"roll" looks reformatted by a spreadsheet: 1.png has "{pairs[0][0]}"' in warning


@pytest.mark.parametrize(
    "pairs",
    [
        [("712", "713"), ("007", "007")],
        [("712", "0712"), ("007", "007")],
        [("4/7/2023", "4.7.2023"), ("5/7/2023", "5/7/2023"), ("6/7/2023", "6/7/2023")],
        [("14.620", "014.620"), ("8.521", "8.521")],
        [("Ram", "Rom"), ("", "0")],
    ],
)
def test_plain_misreadings_give_no_warning(pairs):
    assert reformatted_labels(column(*pairs)) == []


def test_a_line_set_whose_labels_are_all_empty_is_an_error(tmp_path):
    (tmp_path / "a.png").touch()
    (tmp_path / "labels.tsv").write_text("file\ttext\na.png\t\n")
    with pytest.raises(EvaluationError, match="every label is empty"):
        evaluate_lines(tmp_path, LineRules(), "cpu", False)
