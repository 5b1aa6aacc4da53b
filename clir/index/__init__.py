"""Builds and opens the index of each language."""
