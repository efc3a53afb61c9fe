"""What can go wrong with stored things. Each kind has its HTTP status; `code` says more."""

import errno

from inkrow_core.errors import InkrowError


class StoreError(InkrowError):
    status = 422
    code = "invalid_request"

    def __init__(self, message: str, code: str | None = None, **details: object) -> None:
        super().__init__(message)
        self.code = code or self.code
        self.details = details
        """Further members of the HTTP problem."""


class NotSignedIn(StoreError):
    status = 401
    code = "not_signed_in"


class Forbidden(StoreError):
    status = 403
    code = "forbidden"


class NotFound(StoreError):
    status = 404
    code = "not_found"


class Conflict(StoreError):
    status = 409
    code = "conflict"


class TooLarge(StoreError):
    status = 413
    code = "too_large"


class TooManySignIns(StoreError):
    status = 429
    code = "too_many_sign_ins"


class Unavailable(StoreError):
    status = 503
    code = "unavailable"


class DiskFull(StoreError):
    status = 507
    code = "disk_full"

    def __init__(self) -> None:
        super().__init__(
            "The server's disk is full, so nothing was saved. Free some space or delete old batches, "
            "then try again."
        )


def is_disk_full(error: BaseException) -> bool:
    """As the system, SQLite or PostgreSQL reports it."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    cause = getattr(error, "orig", error)
    return (
        getattr(cause, "sqlite_errorname", "") == "SQLITE_FULL" or getattr(cause, "sqlstate", "") == "53100"
    )
