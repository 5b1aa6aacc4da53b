"""A file for each retrieval model."""
