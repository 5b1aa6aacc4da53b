"""Measures time and memory, beside peers and the latest release, for docs/performance.md."""
