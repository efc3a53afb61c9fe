"""Fits the confidence model to a recognizer."""
