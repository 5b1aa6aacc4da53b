"""What is offered to someone who types a query: completions, and a corrected spelling."""
