"""Reads and writes back-off language models in the ARPA format."""
