"""`inkrow calibrate`: fits the confidence model of a script to its recognizer."""

from pathlib import Path
from typing import Annotated, Literal

import typer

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
    fields: Annotated[int, typer.Option(min=1, help="How many fields to fit on.")] = 2500,
    seed: Annotated[int, typer.Option(help="Chooses the synthetic forms.")] = 1,
) -> None:
    """Fit the confidence to a recognizer, on synthetic forms filled by its validation writers."""
    from random import Random

    import cv2

    from app.terminal import progress, say
    from app.training.calibration.entries import entry_source
    from app.training.calibration.fit import CalibrationError, fit_calibration
    from app.training.calibration.samples import Sample, lifted_page, page_samples
    from model.recognizer import load_recognizer

    if output and not output.parent.is_dir():
        raise CalibrationError(f"There is no folder {output.parent} to write to.")
    cv2.setNumThreads(1)
    version = load_recognizer(script).version
    source, random = entry_source(data, script), Random(seed)
    samples: list[Sample] = []
    refused = 0
    with progress("Reading synthetic forms", fields) as advance:
        while len(samples) < fields:
            found = page_samples(lifted_page(source, random), script)
            refused = 0 if found else refused + 1
            if refused > _MOST_REFUSED:
                raise CalibrationError(f"The pipeline refused {refused} synthetic pages in a row.")
            samples += found
            advance(len(found))
    calibration = fit_calibration(samples, version)
    figures = calibration.fitted_on
    say(
        f"At a threshold of {calibration.threshold}, {figures['passed']:,} of {figures['fields']:,} "
        f"synthetic fields pass, and {figures['passed_wrong']:,} of those are wrong."
    )
    if output:
        output.write_text(calibration.model_dump_json(indent=2) + "\n", encoding="utf-8")
    else:
        print(calibration.model_dump_json(indent=2))
