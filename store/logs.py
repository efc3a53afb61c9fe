"""Log lines for people on a terminal, and JSON for everything else. They hold no values and no secrets."""

import json
import logging
import sys
import traceback
from datetime import UTC, datetime
from typing import Any

from store.settings import Settings

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


def _facts(record: logging.LogRecord) -> dict[str, Any]:
    facts = {key: value for key, value in vars(record).items() if key not in _STANDARD}
    if record.exc_info and record.exc_info[1]:
        # An exception's message may quote what was written on a form, so only its kind and place are told.
        error = record.exc_info[1]
        facts["error"] = type(error).__name__
        frames = traceback.extract_tb(error.__traceback__)[-8:]
        facts["trace"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
    return facts


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
        }
        return json.dumps(line | _facts(record), default=str)


class PlainLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        facts = "".join(f" {key}={value}" for key, value in _facts(record).items())
        return (
            f"{self.formatTime(record, '%H:%M:%S')} {record.levelname.lower()} {record.getMessage()}{facts}"
        )


def set_up_logs(settings: Settings) -> None:
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(PlainLines() if as_text else JsonLines())
    logging.basicConfig(handlers=[handler], level=max(logging.WARNING, _level(settings)), force=True)
    for package in ("app", "model", "store", "worker"):
        logging.getLogger(package).setLevel(_level(settings))
    # The multipart parser quotes the bytes that it stumbles over.
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)


def _level(settings: Settings) -> int:
    return logging.getLevelNamesMapping()[settings.log_level.upper()]
