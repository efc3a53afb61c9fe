"""Generators of the bundled form and of synthetic pages, for tests and benchmarks. Not in the wheel."""
