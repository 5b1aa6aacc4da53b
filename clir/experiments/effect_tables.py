"""The effects of a comparison's factors and contrasts, and its tests of all pairs, as tables."""

from collections.abc import Iterator
from typing import Any

from clir.evaluation.comparison import Comparison
from clir.evaluation.effects import Effect
from clir.experiments.tables import SIGNIFICANT, PrintedTable, interval_text, p_text

LEGEND = (
    "Topics are the unit. A main effect or an interaction has the F-test of a repeated-measures analysis of variance, "
    "with the Greenhouse-Geisser correction, and its share of the variation among the grid's rows. A difference is "
    "between two levels, over all levels of the other factors; it and a contrast have a paired t-test. Each p has "
    f"Holm's correction within its table, and * marks p < {SIGNIFICANT}. The intervals are not corrected."
)


def tables_of(comparison: Comparison) -> list[PrintedTable]:
    tables = []
    for measure in comparison.measures:
        for grid, effects in comparison.effects(measure).items():
            of_grid = f", grid {grid + 1}" if len(comparison.factors) > 1 else ""
            rows = [_effect_cells(effect) for effect in effects]
            tables.append(PrintedTable([f"effect on {measure}{of_grid}", "share", "F", "df", "p"], rows))
        rows = [_contrast_cells(effect) for _, effect in comparison.contrasts(measure)]
        if rows:
            tables.append(PrintedTable([f"difference in {measure}", "Δ", "95% interval", "p"], rows))
    return tables


def _effect_cells(effect: Effect) -> list[str]:
    degrees_of_freedom = f"{effect.df}, {effect.error_df}"
    return [effect.name, f"{effect.share:.1%}", f"{effect.f:.2f}", degrees_of_freedom, p_text(effect.p_holm)]


def _contrast_cells(effect: Effect) -> list[str]:
    interval = interval_text(effect.interval) if effect.interval else ""
    return [effect.name, f"{effect.estimate:+z.4f}", interval, p_text(effect.p_holm)]


def rows_of(comparison: Comparison) -> Iterator[dict[str, Any]]:
    """Gives the rows of `effects.csv`, with numbers in full."""
    for measure in comparison.measures:
        effects: list[tuple[int | None, Effect]] = []
        for number, grid_effects in comparison.effects(measure).items():
            effects += [(number, effect) for effect in grid_effects]
        effects += comparison.contrasts(measure)
        for grid, effect in effects:
            low, high = effect.interval or (None, None)
            yield {
                "measure": measure,
                "grid": None if grid is None else grid + 1,
                "kind": effect.kind,
                "effect": effect.name,
                "estimate": effect.estimate,
                "low": low,
                "high": high,
                "share": effect.share,
                "f": effect.f,
                "df": effect.df,
                "error_df": effect.error_df,
                "epsilon": effect.epsilon,
                "p": effect.p,
                "p_holm": effect.p_holm,
            }


def pair_rows_of(comparison: Comparison) -> Iterator[dict[str, Any]]:
    """Gives the rows of `pairs.csv`, if all pairs are tested."""
    if not comparison.tests_all_pairs:
        return
    for measure in comparison.measures:
        for (first, second), difference in comparison.pairs(measure, comparison.main).items():
            yield {
                "measure": measure,
                "first": comparison.systems[first].name,
                "second": comparison.systems[second].name,
                "difference": difference.mean,
                "p": difference.p,
                "p_holm": difference.p_holm,
            }
