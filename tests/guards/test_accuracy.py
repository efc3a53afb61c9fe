"""Real handwriting is read no worse than when the baseline was taken.

After a change that is meant to move the figures, renew it:

    INKROW_RENEW_BASELINE=1 ./run test tests/guards/test_accuracy.py
"""

import csv
import json
import os
import shutil
from pathlib import Path

from tests.files.helpers import inkrow

BASELINE = Path(__file__).with_name("accuracy_baseline.json")
# How many pages of each family, evenly spread over its truth.csv.
PAGES = {
    "c1_plano_photo": 1,
    "cube_scorecard": 3,
    "exam_cover": 5,
    "forest_site_analysis": 2,
    "idrbt_cheque": 6,
    "ku_bird_specimen": 1,
    "odk_checkbox": 1,
    "quexf_survey": 1,
}
COUNTS = ("characters", "character_errors", "written", "exact", "unflagged", "unflagged_wrong")
# Room for another processor's rounding, and for a change that trades a few fields for a few others.
CER_SLACK = 0.01
EXACT_SLACK = 0.02
UNFLAGGED_WRONG_SLACK = 3


def copy_sample(family, count, target):
    shutil.copytree(
        family, target, ignore=shutil.ignore_patterns("pages", "truth.csv"), copy_function=shutil.copyfile
    )
    target.chmod(0o700)
    with (family / "truth.csv").open(encoding="utf-8", newline="") as table:
        header, *rows = csv.reader(table)
    chosen = [rows[(2 * index + 1) * len(rows) // (2 * count)] for index in range(count)]
    with (target / "truth.csv").open("w", encoding="utf-8", newline="") as table:
        csv.writer(table).writerows([header, *chosen])
    (target / "pages").mkdir()
    for row in chosen:
        name = row[header.index("file")]
        shutil.copyfile(family / "pages" / name, target / "pages" / name)
    return target


def totals(families):
    total = {name: sum(counts[name] for counts in families.values()) for name in COUNTS}
    cer, exact = total["character_errors"] / total["characters"], total["exact"] / total["written"]
    return cer, exact, total["unflagged_wrong"]


def test_a_sample_of_the_real_forms_is_read_no_worse_than_the_baseline(shared_data, tmp_path):
    folders = [
        copy_sample(shared_data / "forms" / name, count, tmp_path / name) for name, count in PAGES.items()
    ]
    done = inkrow("evaluate", *folders, "--json", cwd=tmp_path, INKROW_SECOND_READER="")
    assert done.returncode == 0, done.stderr
    measured = {one["name"]: {name: one[name] for name in COUNTS} for one in json.loads(done.stdout)["sets"]}
    if os.environ.get("INKROW_RENEW_BASELINE"):
        lines = (f"  {json.dumps(name)}: {json.dumps(counts)}" for name, counts in measured.items())
        BASELINE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    baseline = json.loads(BASELINE.read_text())

    moved = "\n".join(
        f"{family}: {name} {baseline[family][name]} -> {counts[name]}"
        for family, counts in measured.items()
        for name in COUNTS
        if counts[name] != baseline[family][name]
    )
    (cer, exact, wrong), (old_cer, old_exact, old_wrong) = totals(measured), totals(baseline)
    worse = {
        f"The CER rose from {old_cer:.1%} to {cer:.1%}.": cer > old_cer + CER_SLACK,
        f"The exact fields fell from {old_exact:.1%} to {exact:.1%}.": exact < old_exact - EXACT_SLACK,
        f"The unflagged errors rose from {old_wrong} to {wrong}.": wrong > old_wrong + UNFLAGGED_WRONG_SLACK,
    }
    assert not any(worse.values()), "\n".join([*filter(worse.get, worse), moved])
