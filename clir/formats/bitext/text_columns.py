"""Finds a text and its translation among columns that may also hold ids, scores, language codes and credits."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, combinations, islice

from clir.analysis.identification import look_swapped, other_language
from clir.analysis.languages import language_or_none, resolve_language, script_of
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair
from clir.formats.reading.files import TextFile
from clir.formats.reading.rows import column_name
from clir.runtime.logs import logger_of

log = logger_of(__name__)

_SAMPLE = 300
_GENERAL_NAMES = "source src word term original text", "target tgt trg translation"
_AFFIX = r"(?:text|sentence|sent|segment|term|word)?"
_REGION = re.compile(r"(?<=^[a-z]{2})(?:[a-z]{2}|han[st]|latn|cyrl)$")
_CODE = re.compile(r"[A-Za-z]{2,3}(?:[_-][A-Za-z0-9]{2,4}){0,2}")
# A link, a number, or an id such as s17 or news.xml:4.
_NOT_TEXT = re.compile(r"\w+://\S+|[\W\d_]*|[!-/:-~]*+\d[!-~]*+|(?i:true|false|nan|null|\\n)|CC[- ](?:BY|0).*")
# A text is seldom over so many times as long as its translation, in bytes.
_MOST_LENGTH_RATIO = 4
_ROWS_FOR_EACH_LABEL = 8


def named_columns(names: Sequence[str], langs: Sequence[str]) -> tuple[int, int] | None:
    """Those that a header names by language, or else as source and target. `names` are as `column_name` leaves them."""
    for patterns in map(_names_of, langs), map(_pattern_of, map(str.split, _GENERAL_NAMES)):
        first, second = ([at for at, name in enumerate(names) if pattern.fullmatch(name)] for pattern in patterns)
        if first and second and first[0] != second[0]:
            # Beside another name for the text, `source` says where the text came from.
            return next((at for at in first if names[at] != "source"), first[0]), second[0]
    return None


def columns_of(lang: str, names: Sequence[str]) -> list[int]:
    """Those that a header names by this language. A region may follow, as in `de-CH`, but `de_note` is no term."""
    own = _names_of(lang)
    return [at for at, name in enumerate(names) if own.fullmatch(name) or own.fullmatch(_REGION.sub("", name))]


def names_a_column(name: str, langs: Sequence[str]) -> bool:
    return any(_names_of(lang).fullmatch(name) for lang in langs) or name in ("source", "src", "target", "tgt", "trg")


def pairs_among(rows: Iterator[list[str]], header: Sequence[str], file: TextFile) -> Iterator[Pair]:
    """Where two columns give each row's languages, rows in other languages are left out."""
    sample = list(islice(rows, _SAMPLE))
    langs = list(map(resolve_language, file.how.langs))
    width = max(2, len(header), *map(len, sample))
    columns = [[row[at] if at < len(row) else "" for row in sample] for at in range(width)]
    names = list(map(column_name, header))
    codes = _language_columns(columns, langs)
    named = named_columns(names, file.how.langs)
    by_language = bool(named) and all(any(_names_of(lang).fullmatch(name) for name in names) for lang in file.how.langs)
    if by_language and named and set(named) == set(codes):
        # What looked like a header is the first row, with its languages' codes.
        sample = [list(header), *sample]
        named = None
    elif by_language:
        codes = []
    elif named and set(named) & set(codes):
        named = None
    first, second = named or _text_columns(columns, codes, file)
    if sum(map(any, columns)) > 2 and not named:
        log.info("%s: the texts are taken from columns %d and %d", file.name, first + 1, second + 1)

    left_out = 0
    for row in chain(sample, rows):
        cells = row if len(row) >= width else row + [""] * (width - len(row))
        said = [language_or_none(cells[at]) for at in codes] if codes else langs
        if said == langs:
            yield cells[first], cells[second]
        elif said == langs[::-1]:
            yield cells[second], cells[first]
        else:
            left_out += 1
    if left_out:
        log.info("%s: rows left out, since they are not in %s: %s", file.name, " and ".join(langs), f"{left_out:,}")


def _language_columns(columns: list[list[str]], langs: list[str]) -> list[int]:
    """Two or none. Short words can look like codes, but differ from row to row."""
    found = [at for at, cells in enumerate(columns) if len(columns) > 3 and _are_codes(cells)]
    if len(found) > 2:
        found = [at for at in found if any(language_or_none(cell) in langs for cell in set(columns[at]))]
    return found if len(found) == 2 else []


def _are_codes(cells: list[str]) -> bool:
    known = sum(bool(_CODE.fullmatch(cell) and language_or_none(cell)) for cell in cells)
    return known >= max(0.9 * len(cells) - 1, 1) and len(set(cells)) <= max(len(cells) // 2, 3)


def _text_columns(columns: list[list[str]], codes: list[int], file: TextFile) -> tuple[int, int]:
    """The first two that could translate each other."""
    if len(columns) <= 2 and not any(map(_are_numbers, columns)):
        return 0, 1
    texts = [at for at, cells in enumerate(columns) if at not in codes and _are_texts(cells)]
    texts = [
        at for at in texts if not (len(columns[at]) > 2 and len(set(columns[at])) == 1 and _are_codes(columns[at]))
    ]
    varied = [at for at in texts if not _are_labels(columns[at])]
    if len(varied) >= 2:
        texts = varied
    if len(texts) < 2:
        if len(columns) > 2 and not any(map(_are_numbers, columns[:2])) and not codes:
            return 0, 1
        raise ClirError(
            f"{file.name} has no two columns of text: the others hold numbers, ids or codes. "
            "Give a text and its translation in each row, or name their columns by language in a header."
        )
    first, second = map(resolve_language, file.how.langs)
    candidates = list(combinations(texts[:10], 2))
    if codes:
        return next((pair for pair in candidates if _are_alike_in_length(*(columns[at] for at in pair))), candidates[0])
    for at, pair in enumerate(candidates):
        if look_swapped(list(zip(*(columns[each] for each in pair), strict=True)), (first, second)):
            candidates[at] = pair[::-1]

    def fits(pair: tuple[int, int]) -> bool:
        sides = [columns[at] for at in pair]
        return _are_alike_in_length(*sides) and not any(map(other_language, map(" ".join, sides), (first, second)))

    return next(filter(fits, candidates), candidates[0])


def _are_texts(cells: list[str]) -> bool:
    return 2 * sum(not _NOT_TEXT.fullmatch(cell) for cell in cells) > len(cells)


def _are_numbers(cells: list[str]) -> bool:
    return len(cells) > 2 and all(re.fullmatch(r"[-+\d.,eE]*\d", cell) for cell in cells[1:])


def _are_labels(cells: list[str]) -> bool:
    """Such as the name of a corpus, or a part of speech."""
    return len(cells) > 1 and len(set(cells)) <= max(len(cells) // _ROWS_FOR_EACH_LABEL, 1)


def _are_alike_in_length(first: list[str], second: list[str]) -> bool:
    shorter, longer = sorted(len("".join(cells).encode(errors="replace")) for cells in (first, second))
    return longer <= _MOST_LENGTH_RATIO * shorter


def _pattern_of(names: Sequence[str]) -> re.Pattern[str]:
    return re.compile(f"{_AFFIX}(?:{'|'.join(map(re.escape, names))}){_AFFIX}")


@cache
def _names_of(lang: str) -> re.Pattern[str]:
    """What a header may call the language."""
    from babel import Locale, UnknownLocaleError
    from langcodes import Language

    code = resolve_language(lang)
    names = [lang, code]
    try:
        locale = Locale.parse(code)
        alpha3 = Language.get(code).to_alpha3()
        names += [alpha3, alpha3 + script_of(code), locale.english_name or code, locale.language_name or code]
    except (UnknownLocaleError, LookupError):
        pass
    return _pattern_of(list(map(column_name, names)))
