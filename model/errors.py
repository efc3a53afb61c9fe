"""What can be wrong with a recognizer."""

from inkrow_core.errors import InkrowError


class ModelError(InkrowError):
    """A model, device or data set cannot be used. The message says why and what to do about it."""

    code = "model_error"
