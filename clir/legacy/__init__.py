"""Opens the stores of earlier releases, where they need more than today's code."""
