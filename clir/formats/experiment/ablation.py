"""The steps that lead from the system of the textbooks to clir's own."""

from collections.abc import Iterator

_FIRST = "textbook"

# Each step's name, with the settings that hold until it is taken. All of them use the same tables.
_STEPS: dict[str, dict[str, object]] = {
    "+ variants and compounds": {"translation.variant_weight": "0"},
    "+ transliteration": {"translation.transliterate": "false"},
    "+ paraphrases": {"translation.paraphrase_weight": "0"},
    "+ disambiguation": {"translation.rerank": "false"},
    "+ training text in the background": {"retrieval.general_weight": "0"},
    "+ the retrieval model": {"retrieval.model": "dirichlet"},
    "+ the merger": {"merge.method": "raw"},
}


def ablation_steps() -> Iterator[tuple[str, dict[str, object]]]:
    """Gives the name and the changes of each row. The last has none."""
    steps = list(_STEPS.values())
    for taken, name in enumerate([_FIRST, *_STEPS]):
        yield name, {key: value for step in steps[taken:] for key, value in step.items()}
