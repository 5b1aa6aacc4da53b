"""Measures how well clir searches, translates, aligns and models language, for docs/methods/results.md."""
