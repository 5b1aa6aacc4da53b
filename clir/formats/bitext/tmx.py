"""Translation memories in TMX."""

from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from clir.analysis.languages import language_or_none, resolve_language
from clir.formats.bitext.sides import INLINE_CODES, OtherLanguages, Pair, one_line
from clir.formats.reading.files import TextFile
from clir.formats.reading.xml_elements import read_xml, text_of
from clir.runtime.logs import logger_of

log = logger_of(__name__)


def read_tmx(file: TextFile) -> Iterator[Pair]:
    """Of a language's variants, the one whose code is exactly that asked for is taken, or else the first."""
    wanted = [(lang.lower().replace("_", "-"), resolve_language(lang)) for lang in file.how.langs]
    seen = Counter[str]()
    paired = 0
    unpaired = 0
    for unit in read_xml(file, {"tu"}):
        variants = _variants(unit.element)
        seen.update(variants.keys())
        sides = [
            variants.get(exact) or next((text for code, text in variants.items() if language_or_none(code) == lang), "")
            for exact, lang in wanted
        ]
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
    found: dict[str, str] = {}
    for variant in unit.iter("tuv"):
        text = one_line(" ".join(text_of(segment, INLINE_CODES) for segment in variant.iter("seg")))
        found.setdefault(variant.get("lang", "").lower().replace("_", "-"), text)
    return found
