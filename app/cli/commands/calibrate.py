"""`inkrow calibrate`: fits the confidence model of a script to its recognizer."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

if TYPE_CHECKING:
    from app.training.calibration.samples import Sample

_MOST_REFUSED = 20


def register(cli: typer.Typer) -> None:
    cli.command()(calibrate)


def calibrate(
    data: Annotated[
        Path, typer.Option(exists=True, file_okay=False, help="The folder with handwriting/train.")
    ],
    script: Annotated[Literal["latin", "devanagari"], typer.Option(help="The recognizer.")] = "latin",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", dir_okay=False, help="The JSON file to write.")
    ] = None,
    fields: Annotated[int, typer.Option(min=0, help="How many synthetic fields to fit on.")] = 2500,
    seed: Annotated[int, typer.Option(help="Chooses the synthetic forms.")] = 1,
    forms: Annotated[
        Path | None,
        typer.Option(
            exists=True, file_okay=False, help="A labelled form folder, or a folder of them, to fit on."
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Draw wrong values against the share passed, as SVG.")
    ] = None,
) -> None:
    """Fit the confidence to a recognizer, on synthetic forms and on real ones.

    With INKROW_SECOND_READER set, it fits the confidence of both readers together, on the real forms.
    """
    import cv2

    from app.terminal import say
    from app.training.calibration import held_out
    from app.training.calibration.fit import CalibrationError, fit_calibration
    from model.recognizer import load_recognizer
    from model.second_reader_files import calibration_beside, second_reader_path

    second = second_reader_path() if script == "latin" else None
    if second and (output or not forms):
        raise CalibrationError(
            "With a second reader, give --forms and no --output: its calibration is saved beside it."
        )
    output = calibration_beside(second) if second else output
    if missing := [path.parent for path in (output, plot) if path and not path.parent.is_dir()]:
        raise CalibrationError(f"There is no folder {missing[0]} to write to.")
    cv2.setNumThreads(1)
    version = load_recognizer(script).version
    samples = _real_samples(forms, script) if forms else []
    if second:
        samples = [sample for sample in samples if not sample.evidence or sample.evidence["second_asked"]]
    elif fields:
        samples += _synthetic_samples(data, script, fields, seed)
    fit = fit_calibration(samples, version)
    say(f"At a threshold of {fit.calibration.threshold}, on fields that their fit did not see:")
    say("\n".join(held_out.table(fit)))
    if plot:
        plot.write_text(held_out.plot(fit), encoding="utf-8")
    if output:
        output.write_text(fit.calibration.model_dump_json(indent=2) + "\n", encoding="utf-8")
    else:
        print(fit.calibration.model_dump_json(indent=2))


def _real_samples(folder: Path, script: Literal["latin", "devanagari"]) -> list["Sample"]:
    from app.evaluation.form_sets import read_folder
    from app.evaluation.truth import TRUTH
    from app.training.calibration.fit import CalibrationError
    from app.training.calibration.samples import folder_samples

    families = [each for each in (folder, *sorted(folder.iterdir())) if (each / TRUTH).is_file()]
    if not families:
        raise CalibrationError(f"Neither {folder} nor a folder in it has a {TRUTH}.")
    folders = (read_folder(family, "auto", with_crops=False) for family in families)
    return [sample for each in folders for sample in folder_samples(each, script)]


def _synthetic_samples(
    data: Path, script: Literal["latin", "devanagari"], count: int, seed: int
) -> list["Sample"]:
    from random import Random

    from app.terminal import progress
    from app.training.calibration.entries import entry_source
    from app.training.calibration.fit import CalibrationError
    from app.training.calibration.samples import lifted_page, page_samples

    source, random = entry_source(data, script), Random(seed)
    samples: list[Sample] = []
    refused = 0
    with progress("Reading synthetic forms", count) as advance:
        while len(samples) < count:
            found = page_samples(lifted_page(source, random), script)
            refused = 0 if found else refused + 1
            if refused > _MOST_REFUSED:
                raise CalibrationError(f"The pipeline refused {refused} synthetic pages in a row.")
            samples += found
            advance(len(found))
    return samples
