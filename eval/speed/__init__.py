"""Measures time and memory, beside peers and the latest release, for docs/methods/performance.md."""
