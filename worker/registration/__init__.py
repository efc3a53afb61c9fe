"""A page in; which blank it is a copy of, and how it lies, out."""
