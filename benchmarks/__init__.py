"""Measures of speed and memory. Without this file, the `benchmarks` package of older pyarrow hides this one."""
