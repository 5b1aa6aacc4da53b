"""Learns how one language spells the words of another, in any two scripts, and finds such spellings."""
