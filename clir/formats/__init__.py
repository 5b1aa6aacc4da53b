"""Reads and writes users' files, with a module for each kind. No other code parses them."""
