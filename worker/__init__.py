"""A page in, values out: one module for each pipeline stage."""
