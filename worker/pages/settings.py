"""The thresholds of loading pages.

`Limits` holds those that users can set.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Decoding and unpacking
    needed_pixels: int = 2_950_000
    """An A4 page at 175 dpi, where handwriting is as high as the recognizers' input.

    It lets a 12-megapixel JPEG be decoded at half size.
    """
    in_memory_bytes: int = 16 * 2**20
    """A larger entry of a ZIP is unpacked to disk, so that memory stays bounded."""
    directory_bytes_an_entry: int = 1024
    """What a ZIP's list of entries may take for each allowed entry, since it is read whole."""

    # Colour
    colour_step: int = 8
    """Every so many rows are looked at for colour. A tick in a small box is higher than that."""
    least_chroma: int = 16
    """The difference between two channels from which a pixel has colour, and not a JPEG's noise."""
    fewest_coloured: int = 20
    """Such pixels in those rows. A page with fewer is read and stored in grey."""

    # Dithering
    dither_step: int = 32
    """Every so many rows are looked at."""
    most_greys: float = 0.01
    """Fraction of the pixels that are neither black nor white, up to which a picture has one bit."""
    least_dots: float = 0.008
    """Fraction that are lone black dots, from which it is dithered. Fine print has a third of that."""
    dot_blur: float = 2.4
    """Pixels over which a lone dot is spread."""
    stroke_blur: float = 0.9
    """The same for the dots of strokes and darker grounds."""


SETTINGS = Settings()
