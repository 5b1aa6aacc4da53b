"""Weighs a word's translations by how well they go with those of the other query words."""
