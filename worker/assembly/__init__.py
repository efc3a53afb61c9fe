"""The fifth stage: which pages are one person's form, and whether its fields agree.

In: the `PageResult` of each page, in the order of the input, and the templates.
Out: a `FormResult` for each form, which is one row of an export. Every page is in exactly one.
"""

from worker.assembly.assemble import assemble_forms

__all__ = ["assemble_forms"]
