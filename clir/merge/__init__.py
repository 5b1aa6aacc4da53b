"""Makes one ranked list of the lists of several languages."""
