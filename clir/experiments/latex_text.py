"""Writes any text so that LaTeX compiles it.

pdfLaTeX sets a script only with its package. Without that, Greek falls back on the letters of mathematics, and others
on their code points, with a warning. XeLaTeX and LuaLaTeX get the text as it is.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_SPECIAL = str.maketrans({
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", '"': "{''}",
})  # fmt: skip
_SYMBOLS = {"↑": r"\uparrow", "↓": r"\downarrow", "→": r"\rightarrow", "−": "-", "≤": r"\leq", "≥": r"\geq"}
_GREEK_NAMES = r"""
    \alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma
    \sigma \tau \upsilon \varphi \chi \psi \omega
    A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P \Sigma T \Upsilon \Phi X \Psi \Omega
"""
_GREEK = dict(zip("αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", _GREEK_NAMES.split(), strict=True))
# \clirtext{a command of the script's package}{how that sets it}{the fallback}{the text}
_MACROS = r"""\providecommand{\clirtext}[4]{\ifdefined\Umathchar#4\else\ifcsname#1\endcsname{#2}\else#3\fi\fi}%
\providecommand{\clirlacks}[1]{\GenericWarning{}{LaTeX Warning: clir's table lacks a package for #1}\texttt{[#1]}}%
"""
# A lone Greek letter is a symbol, as in "μ = 500".
_LONE_GREEK_LETTER = re.compile(r"(?<![Ͱ-Ͽ])[Α-ΡΣ-Ωα-ω](?![Ͱ-Ͽ])")


class _Script(NamedTuple):
    package: str
    command: str  # that the package defines
    before: str
    after: str = ""


_OTHER = _Script("", "", r"\fontencoding{T1}\selectfont ")
_IN_GREEK = _Script(r"\usepackage{textalpha}", "ensuregreek", r"\ensuregreek{", "}")
_IN_CYRILLIC = _Script(r"\usepackage[T2A,T1]{fontenc}", "T@T2A", r"\fontencoding{T2A}\selectfont ")
# Each font has the characters of one national standard.
_IN_CJK = {
    encoding: _Script(r"\usepackage{CJKutf8}", "CJKfamily", rf"\begin{{CJK}}{{UTF8}}{{{font}}}", r"\end{CJK}")
    for encoding, font in {"gb2312": "gbsn", "big5": "bsmi", "shift_jis": "min", "euc_kr": "mj"}.items()
}


def escaped(text: str) -> str:
    return "".join(_set(run, script) if script else _plain(run) for run, script in _runs(text))


def preamble_for(texts: Iterable[str]) -> Iterator[str]:
    """Yields the lines that come before a table of these texts."""
    scripts = {script for text in texts for _, script in _runs(text) if script}
    packages = sorted({r"\usepackage{booktabs}", *(script.package for script in scripts)})
    yield f"% Needs {' '.join(filter(None, packages))}\n"
    if scripts:
        yield _MACROS


def _runs(text: str) -> list[tuple[str, _Script | None]]:
    """Cuts a text into runs of one script. The script is None where plain LaTeX can set the run."""
    # The micro sign becomes the Greek letter.
    text = unicodedata.normalize("NFC", " ".join(text.split())).replace("µ", "μ")
    symbols = {match.start() for match in _LONE_GREEK_LETTER.finditer(text)}
    runs: list[tuple[str, _Script | None]] = []
    for place, character in enumerate(text):
        script = None if place in symbols else _script_of(character)
        if runs and runs[-1][1] == script:
            run, _ = runs.pop()
            runs.append((run + character, script))
        else:
            runs.append((character, script))
    return runs


def _script_of(character: str) -> _Script | None:
    if character.isascii() or character in _SYMBOLS:
        return None
    if unicodedata.normalize("NFD", character)[0] in _GREEK:
        return _IN_GREEK
    if re.match("[ЁЄІЇЎА-яёєіїўҐґ]", character):
        return _IN_CYRILLIC
    if character >= "\u3000":
        for encoding, script in _IN_CJK.items():
            if character.encode(encoding, "ignore"):
                return script
    return _OTHER


def _plain(run: str) -> str:
    parts = []
    for character in run:
        symbol = _SYMBOLS.get(character) or _GREEK.get(character)
        parts.append(f"${symbol}$" if symbol else character.translate(_SPECIAL))
    return "".join(parts)


def _set(run: str, script: _Script) -> str:
    """Returns the call of the macro that sets a run of one script, or else its fallback."""
    if script is _OTHER and len(run) > 1:
        return "".join(_set(character, script) for character in run)
    if script is _IN_GREEK:
        bases = [unicodedata.normalize("NFD", character)[0] for character in run]
        letters = " ".join(_GREEK[base] for base in bases)
        fallback = rf"$\mathrm{{{letters}}}$"
    else:
        code_points = " ".join(f"U+{ord(character):04X}" for character in run)
        fallback = rf"\clirlacks{{{code_points}}}"
    # LaTeX defines a command for each character that it can set.
    command = script.command or rf"u8:\detokenize{{{run}}}"
    if script is _OTHER and not _is_latin_or_punctuation(run):
        command = "clir@none"
    return rf"\clirtext{{{command}}}{{{script.before}{run}{script.after}}}{{{fallback}}}{{{run}}}"


def _is_latin_or_punctuation(character: str) -> bool:
    return character < "\u0370" or "\u1e00" <= character < "\u1f00" or "\u2000" <= character < "\u2200"
