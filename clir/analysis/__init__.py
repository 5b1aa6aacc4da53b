"""Turns text into terms, and terms into ids."""
