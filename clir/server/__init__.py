"""`clir serve`: a search page and an API over one `Engine`."""
