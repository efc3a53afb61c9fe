"""Fits the confidence model on synthetic forms, and holds the shipped fit of each script."""
