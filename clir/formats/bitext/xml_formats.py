"""Reads pairs from the XML of translators' tools: translation memories in TMX, and files in XLIFF 1.2 and 2."""

from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from clir.analysis.languages import language_or_none, resolve_language
from clir.formats.bitext.sides import OtherLanguages, Pair, is_reversed, one_line
from clir.formats.reading.files import TextFile
from clir.formats.reading.xml_elements import read_xml, text_of
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# The text that stands for each inline code. A code that opens or closes some formatting may be inside a word, but one
# that stands alone is a line break, an image or a variable.
_INLINE_CODES = dict.fromkeys(("bpt", "ept"), "") | dict.fromkeys(("ph", "it", "ut", "x", "cp"), " ")
_UNSURE_STATES = frozenset({"new", "needs-translation", "needs-review-translation", "initial"})


def read_tmx(file: TextFile) -> Iterator[Pair]:
    """Yields the pairs of a translation memory.

    Of a language's variants, the one whose code is exactly that asked for is taken, or else the first.
    """
    wanted = [(_plain_code(lang), resolve_language(lang)) for lang in file.how.langs]
    seen = Counter[str]()
    paired = 0
    unpaired = 0
    for unit in read_xml(file, {"tu"}):
        variants = _variants(unit.element)
        seen.update(variants.keys())
        sides = [variants.get(exact_code) or _first_variant(variants, lang) for exact_code, lang in wanted]
        if all(sides):
            paired += 1
            yield sides[0], sides[1]
        else:
            unpaired += 1
    pair = " and ".join(file.how.langs)
    if seen and not paired:
        raise OtherLanguages(f"{file.name} has no unit in both {pair}. It has {', '.join(seen)}. Check --langs.")
    if unpaired:
        log.info("%s: units left out, since they are not in both %s: %s", file.name, pair, f"{unpaired:,}")


def _variants(unit: Element) -> dict[str, str]:
    """Returns the texts of a TMX unit by the codes of their languages."""
    texts: dict[str, str] = {}
    for variant in unit.iter("tuv"):
        segments = [text_of(segment, _INLINE_CODES) for segment in variant.iter("seg")]
        code = _plain_code(variant.get("lang", ""))
        texts.setdefault(code, one_line(" ".join(segments)))
    return texts


def _first_variant(variants: dict[str, str], lang: str) -> str:
    for code, text in variants.items():
        if language_or_none(code) == lang:
            return text
    return ""


def _plain_code(code: str) -> str:
    return code.lower().replace("_", "-")


def read_xliff(file: TextFile) -> Iterator[Pair]:
    """Yields the pairs of the segments that are translated, unless the translation is marked as unsure."""
    left_out = 0
    for unit in read_xml(file, {"trans-unit", "segment"}):
        attributes = {**unit.inherited, **unit.element.attrib}
        source = unit.element.find("source")
        target = unit.element.find("target")
        if source is None or target is None or not _text(target) or _is_unsure(attributes | target.attrib):
            left_out += 1
            continue
        first = attributes.get("source-language") or attributes.get("srcLang") or source.get("lang")
        second = attributes.get("target-language") or attributes.get("trgLang") or target.get("lang")
        if is_reversed(file, first, second):
            yield _text(target), _text(source)
        else:
            yield _text(source), _text(target)
    if left_out:
        log.info("%s: segments left out, as untranslated or fuzzy: %s", file.name, f"{left_out:,}")


def _text(element: Element) -> str:
    return one_line(text_of(element, _INLINE_CODES))


def _is_unsure(attributes: dict[str, str]) -> bool:
    if attributes.get("translate") == "no":
        return True
    fuzzy = attributes.get("state") in _UNSURE_STATES or attributes.get("state-qualifier") == "fuzzy-match"
    return fuzzy and attributes.get("approved") != "yes" and attributes.get("state") not in ("translated", "final")
