"""Trains the models of a language pair, and translates queries with them."""
