"""Learns word translation probabilities, and holds them as tables."""
