"""Measures clir on public data. Run `python -m eval` in the checkout's root to see what it can measure."""

from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
