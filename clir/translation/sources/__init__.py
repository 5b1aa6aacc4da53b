"""Where the rows of a lattice come from. Each source is asked once, for all words and all the languages it serves."""
