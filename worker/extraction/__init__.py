"""The third stage: where each field's writing is, and what is in doubt about it.

In: an `AlignedPage`, and the `FieldLayout` of its blank.
Out: a `FieldInk` for each written field, which is its writing free of the form's print, and finished results
for check boxes, signatures, photos and barcodes.
"""

from worker.extraction.fields import Extracted, FieldLayout, extract_fields, lift_writing
from worker.extraction.ink import FieldInk

__all__ = ["Extracted", "FieldInk", "FieldLayout", "extract_fields", "lift_writing"]
