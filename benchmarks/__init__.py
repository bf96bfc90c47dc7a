"""Measurements, kept apart from the tests. docs/benchmarks.md has the figures."""
