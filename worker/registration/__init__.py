"""The second stage: which blank a page is a copy of, and how the blank lies on it.

In: a grey page, and the `Blank` of each form that it may be.
Out: for each form in the picture, `Registered`, whose `AlignedPage` maps the blank's pixels onto the page,
or `Refused`, with the reason.
"""

from worker.registration.blank import Blank
from worker.registration.quality import AlignedPage
from worker.registration.register import Refused, Registered, find_form, register_forms

__all__ = ["AlignedPage", "Blank", "Refused", "Registered", "find_form", "register_forms"]
