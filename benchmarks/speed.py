"""Inkrow beside two peers, on the same pages and one thread each: time, memory and accuracy.

    python -m benchmarks.speed [--peer-python PATH] [--only ppocr|tesseract] [--forms NAME...] [--rounds N]

The pages are the real forms of the shared data, and synthetic 12-megapixel photos of the bundled form. The
peers are in plain_pipeline.py. Without --peer-python, rapidocr is installed into a temporary environment.
Exits with 1 where Inkrow takes more than a quarter of PP-OCR's CPU time on ku_bird_specimen, the photos
or forest_site_analysis. With INKROW_SECOND_READER set, it may take as long as PP-OCR.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cv2
from pydantic import BaseModel
from rapidfuzz.distance import Levenshtein

from app.evaluation.truth import read_truth
from app.training.capture import photograph
from benchmarks import plain_pipeline
from inkrow_core.allocator import keep_freed_memory
from templates_forms.loading import BUNDLED, load_template
from templates_forms.schema import WRITTEN_TYPES
from templates_forms.values.writing import comparable
from tools.admission.applicants import APPLICANTS
from tools.filling import fill_page
from worker import pipeline
from worker.assembly.assemble import assemble_forms
from worker.pages import Limits, list_pages, load_scan
from worker.registration import register

FORMS = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data")) / "forms"
PHOTOS = "admission_photos"
WITH_TARGET = ("ku_bird_specimen", PHOTOS, "forest_site_analysis")
MOST_OF_PEER = 0.25
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"), "1")
STAGES = {
    (register, "identify"): "align",
    (register, "_further_form"): "align",
    (register, "measure_page"): "validate",
    (register, "check_anchors"): "validate",
    (pipeline, "extract_fields"): "extract",
    (pipeline, "read_written_fields"): "recognize",
}


class Run(BaseModel):
    texts: dict[str, dict[str, str]]
    """By file and field."""
    cpu: float
    """Seconds a page, as is `wall`."""
    wall: float
    megabytes: float
    stages: dict[str, float] = {}


def run_inkrow(folder: Path) -> None:
    """The part that runs in a process of its own, so that its peak memory is Inkrow's alone."""
    cv2.setNumThreads(1)
    keep_freed_memory()  # as every process of Inkrow that reads pages does
    spent: Counter[str] = Counter()

    def timed(stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def run(*arguments: Any) -> Any:
            start = plain_pipeline.cpu_seconds()
            result = function(*arguments)
            spent[stage] += plain_pipeline.cpu_seconds() - start
            return result

        return run

    for (module, name), stage in STAGES.items():
        setattr(module, name, timed(stage, getattr(module, name)))
    prepared, limits = pipeline.prepare_template(load_template(folder)), Limits()

    def read(path: Path) -> dict[str, str]:
        image = timed("decode", load_scan)(path, list_pages(path, path.name, limits)[0], limits)
        page = pipeline.read_page(image, [prepared], file=path.name, page=1, device="cpu").result
        (form,) = assemble_forms([page], {prepared.template.name: prepared.template})
        return {name: field.text for name, field in form.fields.items()}

    pages = sorted((folder / "pages").iterdir())
    read(pages[0])
    spent.clear()
    run = plain_pipeline.time_pages(pages, read)
    print(json.dumps(run | {"stages": {stage: seconds / len(pages) for stage, seconds in spent.items()}}))


def write_photos(folder: Path) -> None:
    shutil.copytree(BUNDLED / "admission", folder, ignore=shutil.ignore_patterns("samples", "truth.csv"))
    (folder / "pages").mkdir()
    loaded = load_template(folder)
    with (folder / "truth.csv").open("w", newline="", encoding="utf-8") as table:
        rows = csv.DictWriter(table, ["file", *(field.name for field in loaded.template.fields)])
        rows.writeheader()
        for seed, entries in enumerate(APPLICANTS):
            page = fill_page(loaded.blanks[0], loaded.template.fields, entries, seed=seed)
            photo = cv2.resize(photograph(page, seed, size=(1500, 2000)), (3000, 4000))
            cv2.imwrite(str(folder / "pages" / f"{seed}.jpg"), cv2.cvtColor(photo, cv2.COLOR_GRAY2BGR))
            rows.writerow({"file": f"{seed}.jpg", **entries})


def install_peer(folder: Path) -> str:
    venv.create(folder, with_pip=True)
    python = str(folder / "bin" / "python")
    subprocess.run([python, "-m", "pip", "install", "--quiet", "rapidocr", "onnxruntime"], check=True)
    return python


def error_rate(folder: Path, run: Run) -> float:
    """The CER of the written fields, by the rules of `inkrow evaluate`."""
    template = load_template(folder).template
    pairs = [
        (comparable(label), comparable(run.texts[row.file].get(name, "")))
        for row in read_truth(folder / "truth.csv", template)
        for name, label in row.labels.items()
        if template.field(name).type in WRITTEN_TYPES
    ]
    return sum(Levenshtein.distance(*pair) for pair in pairs) / sum(len(label) for label, _ in pairs)


def run_reader(command: list[str], folder: Path) -> Run:
    done = subprocess.run(
        [*command, str(folder)], env=os.environ | ONE_THREAD, stdout=subprocess.PIPE, check=True
    )
    return Run.model_validate_json(done.stdout.splitlines()[-1])


def compare(folder: Path, commands: dict[str, list[str]], rounds: int) -> dict[str, Run]:
    """Each reader's median round. They take turns, since a shared machine's speed drifts."""
    turns = [{name: run_reader(command, folder) for name, command in commands.items()} for _ in range(rounds)]
    runs = {}
    for name in commands:
        run = runs[name] = sorted((turn[name] for turn in turns), key=lambda run: run.cpu)[rounds // 2]
        figures = f"{run.cpu:.3f} | {60 / run.wall:.0f} | {run.megabytes:.0f} | {error_rate(folder, run):.1%}"
        stages = ", ".join(f"{stage} {1000 * seconds:.0f}" for stage, seconds in run.stages.items())
        print(f"| {folder.name} | {name} | {figures} | {stages} |", flush=True)
    return runs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peer-python", help="A Python that has rapidocr and onnxruntime")
    parser.add_argument("--only", choices=["ppocr", "tesseract"], help="Run only this peer")
    parser.add_argument("--forms", nargs="+", default=[*WITH_TARGET, "c1_plano_photo", "quexf_survey"])
    parser.add_argument("--rounds", type=int, choices=(1, 3, 5, 7), default=3)
    parser.add_argument("--inkrow", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.inkrow:
        run_inkrow(options.inkrow)
        return 0

    met, most = True, 1 if os.environ.get("INKROW_SECOND_READER") else MOST_OF_PEER
    with tempfile.TemporaryDirectory() as scratch:
        commands = {"Inkrow": [sys.executable, "-m", "benchmarks.speed", "--inkrow"]}
        if options.only != "tesseract":
            python = options.peer_python or install_peer(Path(scratch) / "peer")
            commands["PP-OCRv6 small"] = [python, "-P", plain_pipeline.__file__, "ppocr"]
        if options.only != "ppocr":
            commands["Tesseract"] = [sys.executable, "-P", plain_pipeline.__file__, "tesseract"]
        print("| Pages | Reader | CPU s a page | Pages a minute | Peak MB | CER | Stages, CPU ms a page |")
        print("|---|---|---|---|---|---|---|")
        for name in options.forms:
            folder = Path(scratch) / name if name == PHOTOS else FORMS / name
            if name == PHOTOS:
                write_photos(folder)
            elif not folder.is_dir():
                print(f"Skipped {name}: it is not in {FORMS}; set INKROW_SHARED_DATA.", file=sys.stderr)
                continue
            runs = compare(folder, commands, options.rounds)
            if name in WITH_TARGET and "PP-OCRv6 small" in runs:
                met &= runs["Inkrow"].cpu <= most * runs["PP-OCRv6 small"].cpu
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
