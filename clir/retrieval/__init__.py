"""Scores the documents of one language against a query, and explains the scores."""
