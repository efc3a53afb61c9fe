"""Chooses a field's reading from the recognizer's output, with what the template knows about the field."""
