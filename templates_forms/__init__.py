"""The template schema, field types, field detection on a blank, and the bundled forms."""
