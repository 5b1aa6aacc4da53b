"""Reads the translation tables of other tools, and writes clir's for them."""
