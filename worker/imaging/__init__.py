"""Geometry and picture helpers. They know no stage."""
