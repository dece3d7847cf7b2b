"""Benchmarks of the classical engine. docs/benchmarks.md has the methods and the results."""
