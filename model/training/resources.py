"""Open fonts and English text that synthesis draws on, fetched by package name into a cache folder."""

import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from model.errors import ModelError

# npm's @fontsource packages, by the folder that they go to.
FONTSOURCE = {
    "hand": """annie-use-your-telescope architects-daughter bad-script caveat cedarville-cursive chilanka
        covered-by-your-grace damion dancing-script delicious-handrawn delius gaegu gloria-hallelujah
        gochi-hand handlee homemade-apple indie-flower itim kalam liu-jian-mao-cao long-cang mansalva
        marck-script ms-madi nanum-brush-script nanum-pen-script neucha oooh-baby patrick-hand playpen-sans
        poor-story reenie-beanie sacramento schoolbell shadows-into-light shantell-sans short-stack sriracha
        sue-ellen-francisco swanky-and-moo-moo the-girl-next-door twinkle-star yomogi zen-kurenaido
        zhi-mang-xing""",
    "print": """arimo caladea carlito courier-prime cousine dejavu-sans gelasio open-sans pt-sans-narrow
        roboto roboto-condensed special-elite tinos""",
    "devanagari": """amita baloo-2 biryani dekko halant hind kalam karma martel mukta noto-sans-devanagari
        playpen-sans-deva poppins tillana yantramanav""",
}
DEBIAN = {
    "hand": "fonts-breip fonts-dkg-handwriting fonts-kristi fonts-rufscript fonts-sjfonts",
    "devanagari": """fonts-aksharyogini2 fonts-deva-extra fonts-gargi fonts-lohit-deva-nepali fonts-nakula
        fonts-sahadeva fonts-sarai fonts-sil-annapurna""",
    "english": "wordnet-base",
}
_DEBIAN_FILES = ("*.ttf", "*.otf", "data.noun", "data.verb", "data.adj", "data.adv")


def resource_files(cache: Path, kind: str) -> list[Path]:
    """The files of one kind (a key of FONTSOURCE or DEBIAN), fetched on first use."""
    folder = cache / kind
    if not folder.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            found = Path(scratch, kind)
            found.mkdir()
            if kind in FONTSOURCE:
                _fetch_fontsource(kind, Path(scratch), found)
            if kind in DEBIAN:
                _fetch_debian(kind, Path(scratch), found)
            found.rename(folder)
    return sorted(folder.iterdir())


def _fetch_fontsource(kind: str, scratch: Path, found: Path) -> None:
    _run(["npm", "pack", "--silent", *(f"@fontsource/{name}" for name in FONTSOURCE[kind].split())], scratch)
    subset = "devanagari" if kind == "devanagari" else "latin"
    weights = (400, 700) if kind == "print" else (400,)
    endings = tuple(f"-{subset}-{weight}-normal.woff" for weight in weights)
    for package in scratch.glob("*.tgz"):
        with tarfile.open(package) as archive:
            for member in archive:
                if member.name.endswith(endings) and (content := archive.extractfile(member)):
                    (found / Path(member.name).name).write_bytes(content.read())


def _fetch_debian(kind: str, scratch: Path, found: Path) -> None:
    _run(["apt-get", "download", *DEBIAN[kind].split()], scratch)
    for package in scratch.glob("*.deb"):
        _run(["dpkg-deb", "--extract", package.name, "unpacked"], scratch)
    for pattern in _DEBIAN_FILES:
        for path in (scratch / "unpacked").rglob(pattern):
            if not path.is_symlink():
                shutil.copy(path, found)


def _run(command: list[str], folder: Path) -> None:
    try:
        subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    except FileNotFoundError:
        raise ModelError(
            f"Training fetches its fonts with {command[0]}, which is not installed. "
            "Install it, or copy a filled cache folder from another computer and name it with --cache."
        ) from None
    except subprocess.CalledProcessError as error:
        raise ModelError(f"{command[0]} could not fetch the training fonts: {error.stderr.strip()}") from None
