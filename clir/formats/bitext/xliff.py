"""Translation files in XLIFF 1.2 and 2."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from clir.formats.bitext.sides import INLINE_CODES, Pair, is_reversed, one_line
from clir.formats.reading.files import TextFile
from clir.formats.reading.xml_elements import read_xml, text_of
from clir.runtime.logs import logger_of

log = logger_of(__name__)


_UNSURE_STATES = frozenset({"new", "needs-translation", "needs-review-translation", "initial"})


def read_xliff(file: TextFile) -> Iterator[Pair]:
    left_out = 0
    for found in read_xml(file, {"trans-unit", "segment"}):
        around = {**found.inherited, **found.element.attrib}
        source = found.element.find("source")
        target = found.element.find("target")
        if source is None or target is None or not _text(target) or _is_unsure(around | target.attrib):
            left_out += 1
            continue
        first = around.get("source-language") or around.get("srcLang") or source.get("lang")
        second = around.get("target-language") or around.get("trgLang") or target.get("lang")
        yield (_text(target), _text(source)) if is_reversed(file, first, second) else (_text(source), _text(target))
    if left_out:
        log.info("%s: segments left out, as untranslated or fuzzy: %s", file.name, f"{left_out:,}")


def _text(element: Element) -> str:
    return one_line(text_of(element, INLINE_CODES))


def _is_unsure(attributes: dict[str, str]) -> bool:
    if attributes.get("translate") == "no":
        return True
    fuzzy = attributes.get("state") in _UNSURE_STATES or attributes.get("state-qualifier") == "fuzzy-match"
    return fuzzy and attributes.get("approved") != "yes" and attributes.get("state") not in ("translated", "final")
