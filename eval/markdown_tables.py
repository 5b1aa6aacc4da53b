"""Prints tables in the form that docs/methods/results.md holds them."""

from collections.abc import Iterable, Sequence
from statistics import mean


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as soon as `rows` yields it, with floats to three decimals."""
    print(f"\n{title}\n")
    _print_row(header)
    _print_row(["---"] * len(header))
    for row in rows:
        _print_row(row)


def column_means(rows: Iterable[Sequence[float]]) -> list[float]:
    return [mean(column) for column in zip(*rows, strict=True)]


def _print_row(row: Sequence[object]) -> None:
    cells = [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row]
    print(f"| {' | '.join(cells)} |", flush=True)
