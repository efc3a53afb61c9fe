"""An aligned page in; the writing, marks and codes of its fields, with their doubts, out."""
