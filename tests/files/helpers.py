"""The bundled samples, and ways to save a page and to run the command."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from PIL import Image

from templates_forms.loading import BUNDLED
from worker.pages import Limits, UnreadableFile, list_pages, load_page

ADMISSION = BUNDLED / "admission"
SAMPLES = ADMISSION / "samples"
INKROW = Path(sys.executable).with_name("inkrow")


def sample_page():
    with Image.open(SAMPLES / "2-scan.png") as image:
        return image.convert("L")


def saved(image, format, **options):
    if format == "HEIF":
        import pillow_heif

        pillow_heif.register_heif_opener()
        options["enc_params"] = {"preset": "ultrafast"}
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return file.getvalue()


def pages_of(content, folder, **limits):
    """Each page of a file as (ref, its pixels or the error that it gives). The file's name tells nothing."""
    path = folder / "upload.dat"
    path.write_bytes(content)
    pages = []
    for ref in list_pages(path, path.name, Limits(**limits)):
        try:
            pages.append((ref, load_page(path, ref, Limits(**limits))))
        except UnreadableFile as error:
            pages.append((ref, error))
    return pages


def inkrow(*words, cwd=None, **environment):
    return subprocess.run(
        [INKROW, *map(str, words)],
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        env=os.environ | environment,
    )
