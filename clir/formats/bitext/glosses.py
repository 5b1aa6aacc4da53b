"""Cuts a dictionary's sense into the translations that it lists."""

import re

from clir.formats.bitext.sides import one_line

_ASIDE = re.compile(r"\([^()]*+\)|\[[^\[\]]*+\]|<[^<>]*+>|\{[^{}]*+\}|(?<!\S)//?[^/]++/+(?![^\s,])")
_MOST_NESTING = 3


def glosses_in(sense: str, separators: str) -> list[str]:
    """Without what stands in brackets, which is grammar, usage or pronunciation."""
    for _ in range(_MOST_NESTING):
        sense = _ASIDE.sub(" ", sense)
    return [gloss for part in re.split(f"[{separators}]", sense) if (gloss := one_line(part).strip(" ./"))]
