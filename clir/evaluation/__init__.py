"""Judges runs against relevance judgments."""
