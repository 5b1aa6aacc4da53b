"""Tells the languages of texts from their byte n-grams, by py3langid's naive Bayes model (Lui and Baldwin, 2012).

Every sentence of an archive is judged, so a kernel walks the model in place of the library's loop in Python.
"""

import unicodedata
from collections.abc import Collection, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clir.analysis.languages import resolve_language
from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Ints, Longs, Singles, frozen, offsets_of
from clir.runtime.intrinsics import prefetch
from clir.runtime.kernels import leaf_kernel
from clir.runtime.threads import over_rows

# Varieties that are written, and searched, as another language is.
_WRITTEN_AS = {"ary": "ar", "arz": "ar", "hbo": "he", "wuu": "zh", "yue": "zh"}
_NO_LANGUAGE = "zxx"
# Of a long text, so many characters are read at each of these places.
_SAMPLE = 300
_PLACES = 0.1, 0.4, 0.7
# Kernels have no 16-bit floats, so the weights are held as whole multiples of this.
_UNIT = 1 / 1024
_WEIGHTS_IN_A_CACHE_LINE = 32
# The log odds of Japanese against Chinese for a text that either could have written.
_KANJI_ALONE = -1.0


class _Model(NamedTuple):
    """Holds an automaton that reads bytes, some of whose states stand for a feature, and the features' weights."""

    next_states: NDArray[np.uint32]  # 256 in each row
    rows: Ints  # of each state
    features: Ints  # of each state, or -1
    weights: NDArray[np.int16]  # a row for each feature, with an item for each class
    priors: Singles  # by class
    langs: Ints  # each class's place in `detectable_languages`, or -1


def detectable_languages() -> tuple[str, ...]:
    """Returns the languages in the order of the columns of `log_odds`."""
    return _loaded()[0]


def log_odds(texts: Sequence[str]) -> Singles:
    """Returns a row for each text, with each language's rough log odds against the likeliest.

    A text without letters has minus infinity for all.
    """
    samples = list(map(_sample_of, texts))
    encoded = Strings.of(samples)
    odds = log_odds_of_spans(encoded.data, encoded.offsets[:-1], encoded.offsets[1:])
    chinese = detectable_languages().index("zh")
    japanese = detectable_languages().index("ja")
    for row, sample in zip(odds, samples, strict=True):
        if not any(map(str.isalpha, sample)):
            row[:] = -np.inf
        elif row[chinese] == 0 and _could_be_japanese(sample):
            row[japanese] = max(row[japanese], _KANJI_ALONE)
    return odds


def log_odds_of_spans(data: Bytes, starts: Longs, ends: Longs) -> Singles:
    """Does the same for some ranges of UTF-8, each of which is read whole and as it is."""
    langs, model = _loaded()
    odds = np.full((len(starts), len(langs)), -np.inf, np.float32)

    def fill(first: int, last: int) -> None:
        counts = np.zeros(len(model.weights) // len(model.priors), np.int32)
        seen = np.empty(len(counts) + 1, np.int32)
        spans = frozen(data), frozen(starts[first:last]), frozen(ends[first:last])
        _fill_log_odds(model, *spans, counts, seen, np.empty_like(model.priors), odds[first:last])

    over_rows(fill, offsets_of(ends - starts), blocks_per_thread=1)
    return odds


def likeliest_first(odds: Singles, among: Collection[str] = ()) -> dict[str, float]:
    """Turns one row into the log odds of some languages, by default all, against the likeliest of those."""
    langs = detectable_languages()
    order = np.argsort(-odds, kind="stable")
    ranked_langs = map(langs.__getitem__, order.tolist())
    scores = dict(zip(ranked_langs, odds[order].tolist(), strict=True))
    if not among:
        return scores if odds.max() == 0 else {}
    scores = {lang: score for lang, score in scores.items() if lang in among}
    best = next(iter(scores.values()), -np.inf)
    if best == -np.inf:
        return {}
    return {lang: score - best for lang, score in scores.items()}


def _sample_of(text: str) -> str:
    if len(text) > _SAMPLE * len(_PLACES):
        starts = (int(place * len(text)) for place in _PLACES)
        text = " ".join(text[start : start + _SAMPLE] for start in starts)
    return unicodedata.normalize("NFC", text.lower() if text.isupper() else text)


def _could_be_japanese(text: str) -> bool:
    """Tells whether the Japanese standard has all the letters. Chinese soon has a character that it lacks.

    Kana are no test, since a sign or a title may have none.
    """
    letters = "".join(filter(str.isalpha, text))
    return b"?" not in letters.encode("shift_jis", "replace")


@cache
def _loaded() -> tuple[tuple[str, ...], _Model]:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    identifier = LanguageIdentifier.from_model_file(MODEL_FILE)
    classes = identifier.nb_classes
    codes = {label: resolve_language(_WRITTEN_AS.get(label, label)) for label in classes if label != _NO_LANGUAGE}
    langs = tuple(sorted(set(codes.values())))
    # Looking each weight up by its bits is far quicker than arithmetic on 16-bit floats.
    every_float = np.nan_to_num(np.arange(1 << 16, dtype=np.uint16).view(np.float16))
    in_units = np.rint(every_float.clip(-31, 31) / _UNIT).astype(np.int16)
    return langs, _Model(
        next_states=np.asarray(identifier.tk_nextmove, np.uint32),
        rows=np.asarray(identifier.tk_row, np.int32),
        features=np.asarray(identifier.tk_output, np.int32),
        weights=in_units[identifier.nb_ptc.view(np.uint16).ravel()],
        priors=identifier.nb_pc,
        langs=np.array([langs.index(codes[label]) if label in codes else -1 for label in classes], np.int32),
    )


@leaf_kernel
def _fill_log_odds(
    model: _Model, data: Bytes, starts: Longs, ends: Longs, counts: Ints, seen: Ints, sums: Singles, odds: Singles
) -> None:
    """Fills `odds` with each text's score in each language.

    A class scores its prior, plus each feature's weight times log(1 + count). A language has its best class's score.

    `counts` and `seen` are working space with a place for each feature, and `sums` with one for each class.
    """
    for span in range(len(starts)):
        state = 0
        distinct = 0
        for at in range(starts[span], ends[span]):
            row_start = 256 * model.rows[np.uint64(state)]
            state = model.next_states[np.uint64(row_start + data[np.uint64(at)])]
            feature = model.features[np.uint64(state)]
            if feature >= 0:
                for label in range(0, len(sums), _WEIGHTS_IN_A_CACHE_LINE):
                    prefetch(model.weights, feature * len(sums) + label)
                seen[distinct] = feature
                distinct += counts[np.uint32(feature)] == 0
                counts[np.uint32(feature)] += 1

        for label in range(len(sums)):
            sums[label] = model.priors[label]
        for number in range(distinct):
            row = np.uint32(seen[number])
            factor = np.float32(_UNIT * (np.log(2.0) if counts[row] == 1 else np.log1p(counts[row])))
            counts[row] = 0
            first = np.uint64(row * len(sums))
            for label in range(len(sums)):
                sums[np.uint64(label)] += factor * np.float32(model.weights[first + np.uint64(label)])

        best = -np.inf
        for label in range(len(sums)):
            lang = model.langs[label]
            if lang >= 0:
                odds[span, lang] = max(odds[span, lang], sums[label])
                best = max(best, sums[label])
        # Naive Bayes counts each letter several times, and so grows far too sure of itself.
        scale = 2 / np.sqrt(ends[span] - starts[span]) if distinct else 0.0
        for lang in range(odds.shape[1]):
            odds[span, lang] = (odds[span, lang] - best) * scale
