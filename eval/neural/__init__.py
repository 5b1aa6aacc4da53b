"""Measures what neural models add and what they cost, for docs/methods/results.md."""
