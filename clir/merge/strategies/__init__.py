"""A file for each way to combine lists. Each gives every hit a score on one scale."""
