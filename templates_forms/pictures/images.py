"""Decodes picture files to upright grey or RGB pages, through Pillow."""

import itertools
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np
from PIL import ExifTags, Image

from templates_forms.pictures.errors import UnreadableFile, check_megapixels, check_page_count

# Our own, settable limit stands in for Pillow's, which would refuse a 200-megapixel phone's photos.
Image.MAX_IMAGE_PIXELS = None
# Odd metadata is common and harmless; real damage raises.
warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.")

_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP", "GIF", "PPM", "JPEG2000", "AVIF")
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_DEEP_MODES = ("I", "F", "I;16", "I;16B", "I;16L", "I;16N")
_COLOUR_MODES = ("RGB", "RGBA", "RGBX", "P", "PA", "CMYK", "YCbCr")
_STRIP_PIXELS = 16_000_000
_DEEP_STRIP_PIXELS = 1_000_000
"""Smaller, since a strip of more than 8 bits is worked on in several copies of floats."""


def list_frames(stream: IO[bytes], *, pages: int, megapixels: float) -> list[int]:
    """The frames that are pages. One that cannot be reached is listed last, so that it fails by itself."""
    with _open(stream) as image:
        check_megapixels(*image.size, megapixels)
        if image.format in ("JPEG", "MPO"):  # a phone's further frames are previews and depth maps
            return [0]
        if image.format != "TIFF":  # seeking in an animation would decode it
            count = getattr(image, "n_frames", 1)
            check_page_count(count, pages)
            return list(range(count))
        frames: list[int] = []
        for frame in itertools.count():
            check_page_count(max(len(frames), frame // 4), pages)
            try:
                image.seek(frame)
            except EOFError:
                break
            except Exception:
                frames.append(frame)
                break
            if not _is_thumbnail(image):
                frames.append(frame)
        return frames or [0]


def decode_frame(
    stream: IO[bytes], frame: int, *, megapixels: float, pixels: int | None, colour: bool = False
) -> np.ndarray:
    """One frame, shrunk by the largest whole factor that leaves `pixels`; with None, at its own size.

    It is grey, unless `colour` is asked for and the file stores it: then it is RGB.
    """
    with _open(stream) as image:
        if frame != image.tell():
            image.seek(frame)
        check_megapixels(*image.size, megapixels)
        shape = _pixel_shape(image)
        factor = _shrink_factor(image, pixels)
        mode = "RGB" if colour and image.mode in _COLOUR_MODES else "L"
        image.draft(mode, (max(1, image.width // factor), max(1, image.height // factor)))
        image.load()
        # After loading, since the TIFF and HEIF decoders turn the picture themselves and clear the tag.
        turn = _TURNS.get(_orientation(image))
        page = _shrunk(image, _shrink_factor(image, pixels), mode)
        if pixels is not None and shape != 1:
            size = (
                (page.width, round(page.height * shape))
                if shape > 1
                else (round(page.width / shape), page.height)
            )
            page = page.resize(size, Image.Resampling.BICUBIC)
        return np.array(page if turn is None else page.transpose(turn))


@contextmanager
def _open(stream: IO[bytes]) -> Iterator[Image.Image]:
    stream.seek(4)
    formats: tuple[str, ...] = _FORMATS
    if stream.read(4) == b"ftyp":
        import pillow_heif  # only here: it slows every start

        pillow_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
        formats = ("AVIF", "HEIF")
    stream.seek(0)
    try:
        with Image.open(stream, formats=formats) as image:
            yield image
    except (UnreadableFile, MemoryError):
        raise
    except Exception as error:  # the decoders raise a dozen kinds of error at damaged bytes
        raise UnreadableFile("The picture is cut off or damaged. Copy or scan it again.") from error


def _is_thumbnail(image: Image.Image) -> bool:
    subfile_type = image.getexif().get(ExifTags.Base.NewSubfileType, 0)
    return isinstance(subfile_type, int) and bool(subfile_type & 1)


def _orientation(image: Image.Image) -> int:
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # broken metadata is no reason to lose the page
        return 1


def _pixel_shape(image: Image.Image) -> float:
    """A pixel's height over its width, in the picture as it will be loaded. A fax has about 2."""
    try:
        across, down = map(float, image.info.get("dpi") or image.info.get("resolution") or (1, 1))
        shape = across / down
    except (TypeError, ValueError, ZeroDivisionError):
        return 1
    if not 1.03 < max(shape, down / across if across else 0) < 4.5:  # square, or a nonsense tag
        return 1
    return 1 / shape if image.format == "TIFF" and _orientation(image) in (5, 6, 7, 8) else shape


def _shrink_factor(image: Image.Image, pixels: int | None) -> int:
    return max(1, math.isqrt(image.width * image.height // pixels)) if pixels else 1


def _shrunk(image: Image.Image, factor: int, mode: str) -> Image.Image:
    """Works in strips, so that a huge picture is never in memory twice."""
    if image.mode == mode and factor == 1 and not image.has_transparency_data:
        return image  # as most JPEGs come from their decoder
    white = _white_level(image) if image.mode in _DEEP_MODES else 255
    result = Image.new(mode, (math.ceil(image.width / factor), math.ceil(image.height / factor)))
    for top, strip in _strips(image, factor):
        result.paste(_converted(strip, white, mode).reduce(factor), (0, top // factor))
    return result


def _strips(image: Image.Image, factor: int = 1) -> Iterator[tuple[int, Image.Image]]:
    """Each strip with its first row, which is a multiple of `factor`."""
    pixels = _DEEP_STRIP_PIXELS if image.mode in _DEEP_MODES else _STRIP_PIXELS
    rows = max(1, pixels // image.width // factor) * factor
    for top in range(0, image.height, rows):
        bottom = min(top + rows, image.height)
        yield top, image if rows >= image.height else image.crop((0, top, image.width, bottom))


def _white_level(image: Image.Image) -> float:
    """Scanners put 10, 12 or 16 bits into 16-bit files, and floats run to 1 or to 255."""
    brightest = max(float(np.nan_to_num(np.asarray(strip)).max()) for _, strip in _strips(image))
    return next((level for level in (1, 255, 1023, 4095, 16383, 65535) if brightest <= level), brightest)


def _converted(image: Image.Image, white: float, mode: str) -> Image.Image:
    if image.mode in _DEEP_MODES:
        levels = np.nan_to_num(np.asarray(image, dtype=np.float32) * (255 / white))
        return Image.fromarray(levels.clip(0, 255).round().astype(np.uint8))
    if image.mode == "LAB":
        return image.getchannel("L")
    if image.has_transparency_data:  # what is see-through is paper, whatever colour is stored there
        coloured = image.convert("RGBA")
        paper = Image.new(mode, image.size, "white")
        paper.paste(coloured.convert(mode), mask=coloured.getchannel("A"))
        return paper
    return image.convert(mode)
