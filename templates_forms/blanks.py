"""Decodes a blank form into grey pages, in the pixels that a template's boxes count."""

import numpy as np

from templates_forms.errors import TemplateError
from templates_forms.limits import PREFIX, TemplateLimits, template_limits
from templates_forms.pictures import LimitExceeded, UnreadableFile, read_blank

_MIN_SIDE = 32


def decode_blank(content: bytes, name: str, limits: TemplateLimits | None = None) -> list[np.ndarray]:
    limits = limits or template_limits()
    try:
        pages = read_blank(content, pages=limits.pages, megapixels=limits.megapixels)
    except LimitExceeded as error:
        raise TemplateError(
            f'The blank "{name}" is too large. {error} ({PREFIX}PAGES and {PREFIX}MEGAPIXELS set the limits.)'
        ) from None
    except UnreadableFile as error:
        raise TemplateError(f'The blank "{name}" cannot be used. {error}') from None
    if any(min(page.shape) < _MIN_SIDE for page in pages):
        raise TemplateError(f'The blank "{name}" is too small: a page needs {_MIN_SIDE} pixels each way.')
    return pages
