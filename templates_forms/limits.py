"""How large a template may be."""

from pydantic import PositiveInt, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from inkrow_core.errors import InkrowError

PREFIX = "INKROW_MAX_TEMPLATE_"


class TemplateLimits(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True)

    fields: PositiveInt = 1000
    cells: PositiveInt = 5000
    """Of all its tables together."""
    pages: PositiveInt = 20
    megapixels: PositiveInt = 40
    """Of each page. A4 at 600 dpi has 35."""
    file_bytes: PositiveInt = 100_000_000


def template_limits() -> TemplateLimits:
    try:
        return TemplateLimits()
    except ValidationError as error:
        setting = PREFIX + str(error.errors()[0]["loc"][0]).upper()
        raise InkrowError(f"{setting} must be a whole number above 0.") from None
