"""The service's settings. Each is read from the environment variable INKROW_<NAME>."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from store.errors import StoreError

MEGABYTE = 1024 * 1024


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="INKROW_", env_ignore_empty=True, hide_input_in_errors=True)

    data: Path = Path("inkrow-data")
    database_url: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False)
    storage_url: str | None = Field(None, repr=False)
    admin_token: str | None = Field(None, repr=False)
    device: Literal["auto", "cpu", "cuda"] = "auto"
    workers: NonNegativeInt | None = None
    log_format: Literal["auto", "text", "json"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    watch: Path | None = None
    watch_quiet_seconds: PositiveFloat = 10
    watch_patience_seconds: PositiveFloat = 120
    public_url: str | None = Field(None, pattern=r"^https?://[^/\s]+/?$")

    retention_days: PositiveFloat | None = None
    spot_check_share: float = Field(0.02, ge=0, le=1)
    session_hours: PositiveFloat = 12

    page_timeout_seconds: PositiveFloat = 120
    lease_seconds: PositiveFloat = 30
    max_attempts: PositiveInt = 3

    max_file_mb: PositiveInt = 500
    max_pages: PositiveInt = 3000
    max_megapixels: PositiveInt = 210
    max_zip_entries: PositiveInt = 10_000
    max_zip_depth: PositiveInt = 3
    max_zip_mb: PositiveInt = 2048
    max_request_mb: PositiveInt = 2048
    max_request_files: PositiveInt = 10_000
    max_direct_upload_mb: PositiveInt = 128
    max_failed_sign_ins: PositiveInt = 10
    min_free_mb: NonNegativeInt = 200

    @field_validator("data", "watch")
    @classmethod
    def _absolute(cls, folder: Path | None) -> Path | None:
        return folder and folder.expanduser().resolve()

    @property
    def scratch(self) -> Path:
        """Where uploads and downloaded copies lie while they are in use."""
        return self.data / "tmp"


def load_settings(**overrides: Any) -> Settings:
    """The environment's settings, with those of the command line (None: not given) on top."""
    try:
        return Settings(**{name: value for name, value in overrides.items() if value is not None})
    except ValidationError as error:
        faults = (f"INKROW_{str(fault['loc'][0]).upper()}: {fault['msg']}" for fault in error.errors())
        raise StoreError("; ".join(faults), code="invalid_setting") from None
