"""The fifth stage: which pages are one person's form, and whether its fields agree.

In: the `PageResult` of each page, in the order of the input, and the templates.
Out: a `FormResult` for each form, which is one row of an export. Every page is in exactly one.
"""

from worker.assembly.assemble import assemble_forms
from worker.assembly.weighing import Knowledge, weigh_again

__all__ = ["Knowledge", "assemble_forms", "weigh_again"]
