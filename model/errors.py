"""The recognizers' error. It stands apart from InkrowError because `model` imports no other package."""


class ModelError(Exception):
    """A model, device or data set cannot be used. The message says why and what to do about it."""

    code = "model_error"
