"""Handwriting with no template: flatten the page, find its lines, read each."""
