"""Reads an archive: walks its folders, and gives the documents of each file."""
