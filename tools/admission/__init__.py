"""The bundled admission form. `python -m tools.admission` makes its files again."""
