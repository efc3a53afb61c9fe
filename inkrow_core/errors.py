"""The root of every error that Inkrow explains to its user."""


class InkrowError(Exception):
    """A fault that the user can mend. The message says what is wrong and what to do about it."""

    code = "error"
    """Stable, for programs: the `code` of an HTTP problem."""
