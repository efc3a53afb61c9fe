"""Kills the service again and again while it is in use. `python -m benchmarks.soak --help` says more."""
