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
_GENERAL_NAMES = ("source", "src", "word", "term", "original", "text"), ("target", "tgt", "trg", "translation")
_AFFIX = r"(?:text|sentence|sent|segment|term|word)?"
_REGION = re.compile(r"(?<=^[a-z]{2})(?:[a-z]{2}|han[st]|latn|cyrl)$")
_CODE = re.compile(r"[A-Za-z]{2,3}(?:[_-][A-Za-z0-9]{2,4}){0,2}")
# A link, a number, or an id such as s17 or news.xml:4.
_NOT_TEXT = re.compile(r"\w+://\S+|[\W\d_]*|[!-/:-~]*+\d[!-~]*+|(?i:true|false|nan|null|\\n)|CC[- ](?:BY|0).*")
# A text is seldom over so many times as long as its translation, in bytes.
_MOST_LENGTH_RATIO = 4
_ROWS_FOR_EACH_LABEL = 8


def named_columns(names: Sequence[str], langs: Sequence[str]) -> tuple[int, int] | None:
    """Returns the two columns that a header names by language, or else as source and target.

    `names` are as `column_name` leaves them.
    """
    language_patterns = map(_names_of, langs)
    general_patterns = map(_pattern_of, _GENERAL_NAMES)
    for first_pattern, second_pattern in language_patterns, general_patterns:
        firsts = [column for column, name in enumerate(names) if first_pattern.fullmatch(name)]
        seconds = [column for column, name in enumerate(names) if second_pattern.fullmatch(name)]
        if firsts and seconds and firsts[0] != seconds[0]:
            # Beside another name for the text, `source` says where the text came from.
            first = next((column for column in firsts if names[column] != "source"), firsts[0])
            return first, seconds[0]
    return None


def columns_of(lang: str, names: Sequence[str]) -> list[int]:
    """Returns the columns that a header names by this language.

    A region may follow, as in `de-CH`, but `de_note` is no column of terms.
    """
    pattern = _names_of(lang)
    return [
        column
        for column, name in enumerate(names)
        if pattern.fullmatch(name) or pattern.fullmatch(_REGION.sub("", name))
    ]


def names_a_column(name: str, langs: Sequence[str]) -> bool:
    return any(_names_of(lang).fullmatch(name) for lang in langs) or name in ("source", "src", "target", "tgt", "trg")


def pairs_among(rows: Iterator[list[str]], header: Sequence[str], file: TextFile) -> Iterator[Pair]:
    """Yields each row's text and translation, from the columns that the header or a sample of the rows points to.

    Where two columns give each row's languages, rows in other languages are left out.
    """
    sample = list(islice(rows, _SAMPLE))
    langs = list(map(resolve_language, file.how.langs))
    width = max(2, len(header), *map(len, sample))
    columns = [[row[column] if column < len(row) else "" for row in sample] for column in range(width)]
    names = list(map(column_name, header))
    code_columns = _language_columns(columns, langs)
    named = named_columns(names, file.how.langs)
    by_language = bool(named) and all(_is_named_in(names, lang) for lang in file.how.langs)
    if by_language and named and set(named) == set(code_columns):
        # What looked like a header is the first row, with its languages' codes.
        sample = [list(header), *sample]
        named = None
    elif by_language:
        code_columns = []
    elif named and set(named) & set(code_columns):
        named = None
    first, second = named or _text_columns(columns, code_columns, file)
    filled_count = sum(any(cells) for cells in columns)
    if filled_count > 2 and not named:
        log.info("%s: the texts are taken from columns %d and %d", file.name, first + 1, second + 1)

    left_out = 0
    for row in chain(sample, rows):
        cells = row if len(row) >= width else row + [""] * (width - len(row))
        row_langs = [language_or_none(cells[column]) for column in code_columns] if code_columns else langs
        if row_langs == langs:
            yield cells[first], cells[second]
        elif row_langs == langs[::-1]:
            yield cells[second], cells[first]
        else:
            left_out += 1
    if left_out:
        log.info("%s: rows left out, since they are not in %s: %s", file.name, " and ".join(langs), f"{left_out:,}")


def _is_named_in(names: Sequence[str], lang: str) -> bool:
    return any(_names_of(lang).fullmatch(name) for name in names)


def _language_columns(columns: list[list[str]], langs: list[str]) -> list[int]:
    """Returns the two columns that give each row's languages, or none."""
    if len(columns) <= 3:
        return []

    def has_wanted_language(column: int) -> bool:
        return any(language_or_none(cell) in langs for cell in set(columns[column]))

    code_columns = [column for column, cells in enumerate(columns) if _are_codes(cells)]
    if len(code_columns) > 2:
        code_columns = list(filter(has_wanted_language, code_columns))
    return code_columns if len(code_columns) == 2 else []


def _are_codes(cells: list[str]) -> bool:
    """Tells whether cells hold languages' codes. Short words can look like codes, but differ from row to row."""
    codes = [cell for cell in cells if _CODE.fullmatch(cell) and language_or_none(cell)]
    are_mostly_codes = len(codes) >= max(0.9 * len(cells) - 1, 1)
    return are_mostly_codes and len(set(cells)) <= max(len(cells) // 2, 3)


def _are_one_code(cells: list[str]) -> bool:
    return len(cells) > 2 and len(set(cells)) == 1 and _are_codes(cells)


def _text_columns(columns: list[list[str]], code_columns: list[int], file: TextFile) -> tuple[int, int]:
    """Returns the first two columns that could translate each other."""
    if len(columns) <= 2 and not any(map(_are_numbers, columns)):
        return 0, 1
    texts = [
        column
        for column, cells in enumerate(columns)
        if column not in code_columns and _are_texts(cells) and not _are_one_code(cells)
    ]
    varied = [column for column in texts if not _are_labels(columns[column])]
    if len(varied) >= 2:
        texts = varied
    if len(texts) < 2:
        if len(columns) > 2 and not any(map(_are_numbers, columns[:2])) and not code_columns:
            return 0, 1
        raise ClirError(
            f"{file.name} has no two columns of text: the others hold numbers, ids or codes. "
            "Give a text and its translation in each row, or name their columns by language in a header."
        )
    first_lang, second_lang = map(resolve_language, file.how.langs)

    def in_order(first: int, second: int) -> tuple[int, int]:
        pairs = list(zip(columns[first], columns[second], strict=True))
        return (second, first) if look_swapped(pairs, (first_lang, second_lang)) else (first, second)

    def is_in_other_language(column: int, lang: str) -> bool:
        return bool(other_language(" ".join(columns[column]), lang))

    candidates = list(combinations(texts[:10], 2))
    # Where each row gives its own languages, a column may hold any of them.
    if not code_columns:
        candidates = [in_order(first, second) for first, second in candidates]
    for first, second in candidates:
        if not _are_alike_in_length(columns[first], columns[second]):
            continue
        if code_columns or not (is_in_other_language(first, first_lang) or is_in_other_language(second, second_lang)):
            return first, second
    return candidates[0]


def _are_texts(cells: list[str]) -> bool:
    return 2 * sum(not _NOT_TEXT.fullmatch(cell) for cell in cells) > len(cells)


def _are_numbers(cells: list[str]) -> bool:
    return len(cells) > 2 and all(re.fullmatch(r"[-+\d.,eE]*\d", cell) for cell in cells[1:])


def _are_labels(cells: list[str]) -> bool:
    """Tells whether a few values fill the cells, as the name of a corpus or a part of speech would."""
    return len(cells) > 1 and len(set(cells)) <= max(len(cells) // _ROWS_FOR_EACH_LABEL, 1)


def _are_alike_in_length(first: list[str], second: list[str]) -> bool:
    shorter, longer = sorted(len("".join(cells).encode(errors="replace")) for cells in (first, second))
    return longer <= _MOST_LENGTH_RATIO * shorter


def _pattern_of(names: Sequence[str]) -> re.Pattern[str]:
    return re.compile(f"{_AFFIX}(?:{'|'.join(map(re.escape, names))}){_AFFIX}")


@cache
def _names_of(lang: str) -> re.Pattern[str]:
    """Returns a pattern of what a header may call the language."""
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
