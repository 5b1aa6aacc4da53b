"""Translates whole sentences, as phrase-based systems do (Koehn, Och and Marcu, 2003)."""
