"""Reads an experiment's contrasts, each of which sets the mean of some rows against that of some others."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from clir.errors import did_you_mean
from clir.formats.config import read_settings
from clir.formats.experiment.variants import Variant, named_row
from clir.formats.yaml_nodes import Node
from clir.settings import Settings


class Contrast(NamedTuple):
    """Names two sets of rows. Its value is the mean of the `first`, less that of the `second`."""

    name: str
    first: Sequence[str]
    second: Sequence[str]


def read_contrasts(node: Node, variants: Sequence[Variant]) -> list[Contrast]:
    contrasts = []
    for name, sides in node.entries().items():
        if not sides.is_list or len(sides.items()) != 2:
            raise sides.line.error(
                f"{name} needs two sides. Write it as in [{{retrieval.model: bm25}}, {{retrieval.model: dirichlet}}], "
                "or name two rows."
            )
        first, second = (_rows_of(side, variants) for side in sides.items())
        shared = [row for row in first if row in second]
        if shared:
            raise sides.line.error(f"the row {shared[0]} is on both sides of {name}. Narrow one of them.")
        contrasts.append(Contrast(name, first, second))
    return contrasts


def steps_of_ablation(variants: Sequence[Variant]) -> list[Contrast]:
    steps = [variant.name for variant in variants if variant.is_step]
    return [Contrast(later, [later], [earlier]) for earlier, later in pairwise(steps)]


def _rows_of(side: Node, variants: Sequence[Variant]) -> list[str]:
    """Returns the rows of a contrast's side, which is a row's name, a list of names, or some levels of factors."""
    if not side.is_mapping:
        return [named_row(name, variants).name for name in side.items()]
    levels = read_settings(side)
    cells = [variant for variant in variants if variant.grid is not None]
    factors = list(dict.fromkeys(key for cell in cells for key in cell.changes))
    for key, level in levels.items():
        if key not in factors:
            advice = did_you_mean(key, factors) or " Add it to a grid, or name rows."
            raise side.line.error(f"no grid has {key}.{advice}")
        wanted = Settings.parse({key: level}).in_full()[key]
        with_factor = [cell for cell in cells if key in cell.changes]
        cells = [cell for cell in with_factor if cell.settings.in_full().get(key) == wanted]
        if not cells:
            known_levels = dict.fromkeys(str(cell.changes[key]) for cell in with_factor)
            raise side.line.error(f"no row of a grid has {key}={level}. Give one of {', '.join(known_levels)}.")
    if not (levels and cells):
        raise side.line.error("this side of the contrast is empty. Give it a level of a factor.")
    return [cell.name for cell in cells]
