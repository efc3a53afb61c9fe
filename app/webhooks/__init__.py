"""Tells other systems when a batch is read or reviewed."""
