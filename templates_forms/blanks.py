"""Decodes a blank form into grey pages, in the pixels that a template's boxes count."""

import io
import math
import threading

import numpy as np
from PIL import Image, ImageOps

from templates_forms.errors import TemplateError
from templates_forms.limits import PREFIX, TemplateLimits, template_limits

PDF_DPI = 200
PDFIUM_LOCK = threading.RLock()
"""PDFium is not thread-safe, even across documents: hold this around every use of it."""

_FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "HEIF")
_MIN_SIDE = 32


def decode_blank(content: bytes, name: str, limits: TemplateLimits | None = None) -> list[np.ndarray]:
    """The pages of an image or PDF, told by its content. Sizes are checked before any pixel is decoded."""
    limits = limits or template_limits()
    if b"%PDF-" in content[:1024]:
        return _pdf_pages(content, name, limits)
    return _image_pages(content, name, limits)


def to_grey(image: Image.Image) -> np.ndarray:
    """Any colour mode as 8-bit grey, with white paper behind what is transparent."""
    if image.mode.startswith("I") or image.mode == "F":
        deep = np.asarray(image)
        peak = float(deep.max())
        scale = 1 / 257 if peak > 255 else 255 if image.mode == "F" and peak <= 1 else 1
        return (deep.astype(np.float32) * scale).round().clip(0, 255).astype(np.uint8)
    if image.has_transparency_data:
        coloured = image.convert("RGBA")
        paper = Image.new("L", image.size, 255)
        paper.paste(coloured.convert("L"), mask=coloured.getchannel("A"))
        return np.array(paper)
    return np.array(image.getchannel("L") if image.mode == "LAB" else image.convert("L"))


def check_page_count(count: int, name: str, limits: TemplateLimits) -> None:
    if count > limits.pages:
        raise TemplateError(
            f'The blank "{name}" makes {count} pages; the limit is {limits.pages} ({PREFIX}PAGES).'
        )


def _check_size(width: float, height: float, name: str, limits: TemplateLimits) -> None:
    if not width * height <= limits.megapixels * 1e6:
        raise TemplateError(
            f'The blank "{name}" has {width * height / 1e6:.0f} megapixels; the limit is {limits.megapixels} '
            f"({PREFIX}MEGAPIXELS). A scan at 200 or 300 dpi is enough."
        )
    if min(width, height) < _MIN_SIDE:
        raise TemplateError(f'The blank "{name}" is too small: {width:.0f} × {height:.0f} pixels.')


def _pdf_pages(content: bytes, name: str, limits: TemplateLimits) -> list[np.ndarray]:
    import pypdfium2

    scale = PDF_DPI / 72
    with PDFIUM_LOCK:
        try:
            with pypdfium2.PdfDocument(content) as document:
                check_page_count(len(document), name, limits)
                for index in range(len(document)):
                    width, height = document.get_page_size(index)
                    _check_size(math.ceil(width * scale), math.ceil(height * scale), name, limits)
                document.init_forms()
                return [to_grey(page.render(scale=scale).to_pil()) for page in document]
        except pypdfium2.PdfiumError as error:
            cause = "is locked with a password" if "password" in str(error).lower() else "is a damaged PDF"
            raise TemplateError(f'The blank "{name}" {cause}.') from None


def _image_pages(content: bytes, name: str, limits: TemplateLimits) -> list[np.ndarray]:
    import pillow_heif

    pillow_heif.register_heif_opener()
    try:
        with Image.open(io.BytesIO(content), formats=_FORMATS) as image:
            # The further frames of other formats are previews or animation, not pages.
            count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
            check_page_count(count, name, limits)
            pages = []
            for index in range(count):
                image.seek(index)
                _check_size(*image.size, name, limits)
                pages.append(to_grey(ImageOps.exif_transpose(image)))
            return pages
    except Image.DecompressionBombError:
        raise TemplateError(
            f'The blank "{name}" has far more than the limit of {limits.megapixels} megapixels '
            f"({PREFIX}MEGAPIXELS). A scan at 200 or 300 dpi is enough."
        ) from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError):
        raise TemplateError(
            f'The blank "{name}" is damaged, or is not a PDF, PNG, JPEG, TIFF, WebP, BMP or HEIC file.'
        ) from None
