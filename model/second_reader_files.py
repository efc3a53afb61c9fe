"""Where the second reader's files are, and how they are fetched from its makers when someone asks."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from model.errors import ModelError

SETTING = "INKROW_SECOND_READER"
NETWORK, DESCRIPTION = "inference.onnx", "inference.yml"
"""The files in the makers' folder."""

HUB = "https://huggingface.co"
REPOSITORY, REVISION = "PaddlePaddle/PP-OCRv6_small_rec_onnx", "b8f84f0b80c529de40b4fbb3544b84fa7233a513"
PUBLISHED = {
    DESCRIPTION: (150_579, "ab078671bb49f06228eadccd34f1bb501e157f7a047095ffb943ba81512c77d1"),
    NETWORK: (21_159_378, "5435fd747c9e0efe15a96d0b378d5bd157e9492ed8fd80edf08f30d02fa24634"),
}
"""The size and the SHA-256 of each file at that revision."""
_PATIENCE_SECONDS = 30

_chosen: Path | None = None


def use_second_reader(path: Path | None) -> None:
    """The reader for this process where INKROW_SECOND_READER names none."""
    global _chosen
    _chosen = path


def second_reader_path() -> Path | None:
    """The network's file. None where no second reader is set up."""
    path = Path(named).expanduser() if (named := os.environ.get(SETTING)) else _chosen
    return path and network_in(path)


def network_in(path: Path) -> Path:
    return path / NETWORK if path.is_dir() else path


def calibration_beside(network: Path) -> Path:
    return network.with_suffix(".calibration.json")


def download(folder: Path) -> None:
    """From the makers' hub, or from the mirror of it that HF_ENDPOINT names."""

    def fetch_all(scratch: Path) -> None:
        for name in PUBLISHED:
            _fetch(name, scratch / name)

    _install(folder, fetch_all)


def copy_from(source: Path, folder: Path) -> None:
    """From the makers' folder, or from an ONNX file that holds its alphabet. It is tried first."""
    from model.second_reader import SecondReader

    network = network_in(source)
    SecondReader(network, "cpu")

    def copy_all(scratch: Path) -> None:
        shutil.copyfile(network, scratch / NETWORK)
        if network.with_name(DESCRIPTION).is_file():
            shutil.copyfile(network.with_name(DESCRIPTION), scratch / DESCRIPTION)

    _install(folder, copy_all)


def _install(folder: Path, fill: Callable[[Path], None]) -> None:
    """A reader that is there already stays until the new one is whole."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            fill(Path(scratch))
            calibration_beside(folder / NETWORK).unlink(missing_ok=True)
            for name in (DESCRIPTION, NETWORK):
                if Path(scratch, name).exists():
                    Path(scratch, name).replace(folder / name)
    except OSError as error:
        raise ModelError(f"The second reader cannot be saved in {folder}: {error.strerror}.") from None


def _fetch(name: str, target: Path) -> None:
    import httpx

    hub = os.environ.get("HF_ENDPOINT") or HUB
    size, checksum = PUBLISHED[name]
    advice = (
        f"Try again, or fetch {NETWORK} and {DESCRIPTION} of {REPOSITORY} on another computer, "
        "and name their folder with `inkrow second-reader get --from FOLDER`."
    )
    digest = hashlib.sha256()
    try:
        url = f"{hub.rstrip('/')}/{REPOSITORY}/resolve/{REVISION}/{name}"
        with (
            httpx.stream("GET", url, follow_redirects=True, timeout=_PATIENCE_SECONDS) as response,
            target.open("wb") as file,
        ):
            if response.status_code != httpx.codes.OK:
                raise ModelError(f"{hub} answered {response.status_code} for the second reader. {advice}")
            for chunk in response.iter_bytes():
                digest.update(chunk)
                file.write(chunk)
                if file.tell() > size:
                    break
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise ModelError(f"The second reader could not be fetched from {hub} ({error}). {advice}") from None
    if digest.hexdigest() != checksum:
        raise ModelError(f"The download of {name} does not have its checksum, and was not kept. {advice}")
