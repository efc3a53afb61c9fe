"""Helps an admin to a first template: a blank from filled copies, and what they teach about its fields."""
