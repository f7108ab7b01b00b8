"""Simulated combustors, for the demo, the tests and the benchmarks."""
