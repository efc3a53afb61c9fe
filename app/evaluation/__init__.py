"""Scores Inkrow against labelled forms and line sets."""
