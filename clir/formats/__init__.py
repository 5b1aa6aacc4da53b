"""A module for each kind of file. No other code parses users' files."""
