"""Keeps an index in step with the folders and files that it was made from."""
