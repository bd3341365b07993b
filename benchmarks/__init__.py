"""Benchmarks, run by `benchmarks/run`. docs/performance.md gives their methods."""
