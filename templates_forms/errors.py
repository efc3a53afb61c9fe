"""What can be wrong with a template."""

from inkrow_core.errors import InkrowError


class TemplateError(InkrowError):
    """A template cannot be used. The message names each faulty field and the cause."""

    code = "invalid_template"
