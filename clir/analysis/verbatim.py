"""Tells the text that no translation may change: commands, paths, addresses, names in code, and numbers."""

import regex

# A run of ASCII, without the punctuation of the sentence around it.
_RUN = regex.compile(r"[\w/~$%@\\.-][!-~]*[\w/*=%]|\d", regex.ASCII)
_SIGN_OF_CODE = regex.compile(r"^[/~$%\\.-]|[\d_=@\\]|\w[.:]\w|::|/.*/|[a-z][A-Z]")
_LETTER = regex.compile(r"\p{L}")
_AS_A_PROGRAM_HAS_IT = regex.compile(r"^\s*\$ |[{}]\s*;?\s*$")
_NUMBERING = regex.compile(r"^[0-9]+(\.[0-9]+)*\.? (?=\p{Lu})")
_LATIN_LETTER = regex.compile(r"\p{Latin}")


def verbatim_spans(text: str) -> list[tuple[int, int]]:
    """Returns the start and the end of each run such as `/etc/hosts`, `--force`, `eth0` or `12.5`."""
    spans = []
    for run in _RUN.finditer(text):
        start, end = run.span()
        neighbours = text[max(start - 1, 0) : start] + text[end : end + 1]
        is_inside_a_word = bool(_LATIN_LETTER.search(neighbours))
        if _SIGN_OF_CODE.search(run[0]) and not is_inside_a_word:
            spans.append((start, end))
    return spans


def is_code(line: str) -> bool:
    """Tells whether a line is a command or a line of a program, or has hardly any words."""
    if _AS_A_PROGRAM_HAS_IT.search(line) or not _LETTER.search(line):
        return True
    if not line.isascii():
        return False
    # A heading may be little more than its number.
    words = _NUMBERING.sub("", line)
    return 2 * len(verbatim_spans(words)) >= len(words.split())
