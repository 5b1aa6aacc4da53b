"""Texts of made-up words. Each has a German version, whose words are the English ones backwards."""

import random
from itertools import product
from pathlib import Path

SYLLABLES = [consonant + vowel for consonant, vowel in product("bdfgklmprt", "aou")]
WORDS = ["".join(parts) + "k" for parts in product(SYLLABLES, repeat=2)]
LITTLE_WORDS = {"the": "die", "and": "und", "is": "ist", "with": "mit", "not": "nicht", "of": "von", "from": "aus"}
DICTIONARY = {word: word[::-1] + "z" for word in WORDS} | LITTLE_WORDS


def subject(number):
    """Returns the words that a text is about."""
    return random.Random(number).sample(WORDS, 30)


def text(number, lang="en", sentences=12):
    draw = random.Random(number)
    lines = []
    for _ in range(sentences):
        words = []
        for word in draw.sample(subject(number), 5):
            words += [*draw.sample(list(LITTLE_WORDS), 2), word]
        lines.append(" ".join(words if lang == "en" else map(DICTIONARY.get, words)) + ".")
    return "\n".join(lines)


def write(files):
    for name, content in files.items():
        path = Path("archive", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content, "utf-8")


def works(results):
    """Returns the paths of each hit's editions."""
    return sorted(sorted({document.fields["path"] for document in (hit, *hit.folded)}) for hit in results)
