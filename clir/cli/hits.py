"""Shows the results of a query, as text or as JSON."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import asdict

from rich.text import Text

from clir.cli.display import show, show_table
from clir.cli.messages import printable, say_json
from clir.engine import Engine
from clir.errors import abridged
from clir.results import GOOD, Explanation, Hit, Results, hit_record
from clir.runtime.logs import logger_of
from clir.translation.result import Alternative, Translation

log = logger_of(__name__)

_PASSAGE_CHARACTERS = 200
_FOLDED_SHOWN = 3
_WORDS_NAMED = 10
_FIELDS_SHOWN = 8
_VALUE_CHARACTERS = 120


def show_results(
    results: Results,
    explain: bool = False,
    translator: Engine | None = None,
    label_of: Callable[[str], str] | None = None,
) -> None:
    """Shows the query's translations, any remarks and the hits. `label_of` says what to put beside a hit's id."""
    hits = list(results)
    translated = [translation for translation in results.translations.values() if translation.is_translated]
    for translation in translated:
        show(_in_one_line(translation, hits))
    if translated:
        show()
    remarks = _remarks(results)
    for remark in remarks:
        show(printable(remark), style="bold")
    if remarks and hits:
        show()
    for hit in hits:
        snippet_translation = _translated(hit, results, translator)
        label = label_of(hit.id) if label_of else ""
        show_hit(hit, explain, snippet_translation, label)
    _note_count(results)


def show_hit(hit: Hit, explain: bool, translation: str = "", label: str = "") -> None:
    line = Text.assemble(f"{hit.rank or '-':>2}. ", (printable(hit.id), "bold"), f"  {hit.lang}  {hit.score:.5g}")
    if hit.coverage < GOOD:
        line.append("  weak match", "yellow")
    if label:
        line.append(f"  {label}", "bold green" if label.startswith("✓") else "red")
    show(line)
    snippet = Text(printable(hit.snippet.text))
    for start, end in hit.snippet.matches:
        snippet.stylize("bold yellow", start, end)
    fields = hit.fields
    title = printable(" ".join(hit.title.split()))
    # A document's text begins with its title, which need not be said twice.
    if title and snippet.plain.startswith(f"{title} "):
        heading = snippet[: len(title)]
        snippet = snippet[len(title) + 1 :]
    else:
        heading = Text(title)
    section = fields.pop("section", None)
    if section and section != title:
        separator = " › " if title else ""
        heading.append(separator + printable(str(section)))
    if heading:
        show(Text.assemble(heading, style="cyan"), indent=4)
    if snippet:
        show(snippet, indent=4)
    if translation:
        show(f"→ {translation}", indent=4, style="green")
    if hit.missing:
        show(f"lacks: {printable(', '.join(hit.missing))}", indent=4, style="yellow")
    described = _described(fields, hit.id)
    if described:
        show(described, indent=4, style="dim")
    editions = [f"{other.lang} ({other.id})" for other in hit.folded if not other.is_section]
    if editions:
        show(f"also in {abridged(editions, _FOLDED_SHOWN)}", indent=4, style="dim")
    sections = [f"#{other.id.partition('#')[2]}" for other in hit.folded if other.is_section]
    if sections:
        show(f"more in this file: {abridged(sections, _FOLDED_SHOWN)}", indent=4, style="dim")
    if explain:
        _show_explanation(hit.explanation, hit.score)


def readable(engine: Engine, text: str, lang: str, to: str) -> list[str]:
    """Returns a text's lines in another language: by the decoder if the pair has one, or else word by word."""
    if tuple(sorted((lang, to))) in engine.decoders:
        return engine.decode(text, lang=lang, to=to)[0].text.split("\n")
    return [" ".join(meaning for _, meaning in line) for line in engine.gloss(text, lang=lang, to=to)]


def _translated(hit: Hit, results: Results, engine: Engine | None) -> str:
    """Returns a hit's snippet in the query's language, or "" if no tables lead there."""
    if not engine:
        return ""
    translation = results.translations.get(hit.lang)
    if not (translation and translation.is_translated):
        return ""
    return " ".join(readable(engine, hit.snippet.text, hit.lang, results.query_lang))


def field_text(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _described(fields: Mapping[str, object], doc_id: str) -> str:
    """Returns a line of the fields that the id and the title do not show already."""
    hidden = {"title"}
    if "path" in fields and doc_id.startswith(str(fields["path"])):
        hidden.add("path")
    if "path" in fields and "type" in fields:
        hidden |= {"type", "folder", "root", "people"}
    names = [name for name in fields if name not in hidden]
    parts = []
    for name in names[:_FIELDS_SHOWN]:
        text = field_text(fields[name])
        if len(text) > _VALUE_CHARACTERS:
            text = text[:_VALUE_CHARACTERS] + "…"
        parts.append(f"{name}: {text}")
    return "  ".join(parts)


def show_json(results: Results, explain: bool, translator: Engine | None) -> None:
    say_json([_as_record(hit, explain, _translated(hit, results, translator)) for hit in results])
    for remark in _remarks(results):
        log.warning("%s", remark)
    _note_count(results)


def _remarks(results: Results) -> list[str]:
    """Returns what a person should know before they read the hits."""
    remarks = list(results.notes)
    if results.unknown:
        quoted = [f"“{word}”" for word in results.unknown]
        remarks.append(f"No document has {abridged(quoted, _WORDS_NAMED)}.")
    if results and not results.total:
        remarks.append("Nothing good was found. These are only the nearest hits.")
    return remarks


def _note_count(results: Results) -> None:
    count = f"{results.total:,} good {'match' if results.total == 1 else 'matches'}"
    if results:
        log.info("hits %s to %s; %s in all", f"{results[0].rank:,}", f"{results[-1].rank:,}", count)
    elif results.total:
        log.warning("there are no more hits. The query has %s.", count)
    else:
        log.warning("nothing was found: no hits match the query, and any conditions that it has")


def _in_one_line(translation: Translation, hits: list[Hit]) -> Text:
    """Returns each word's strongest translations, and whichever of them adds most to one of the hits."""
    matched: defaultdict[str, dict[str, Alternative]] = defaultdict(dict)
    for hit in hits:
        if hit.lang != translation.lang:
            continue
        for explained in hit.explanation.words:
            if explained.matches:
                best = explained.matches[0]
                matched[explained.word][best.word] = Alternative(best.word, best.weight, 1, source=best.source)
    words = []
    for word in translation.words:
        options = word.strongest(matched[word.word])
        words.append(Text(", ").join(_with_weight(option) for option in options))
    route = " → ".join(translation.route[1:])
    return Text.assemble((f"{route}: ", "cyan"), Text(" | ").join(words))


def _with_weight(option: Alternative) -> Text:
    """Adds a translation's weight, and its source unless that is one of the two that most sure ones have."""
    source = "" if option.source in ("table", "pivot") else f" ({option.source})"
    return Text.assemble(printable(option.word), (f" {option.written_weight}{source}", "dim"))


def _show_explanation(explanation: Explanation, score: float) -> None:
    rows = []
    for word in explanation.words:
        name = f"{word.word} (feedback)" if word.from_feedback else word.word
        rows.append(_score_row(name, "(smoothing)", word.unmatched))
        for match in word.matches:
            rows.append(["", match.word, match.source, str(match.count), f"{match.weight:.3g}", f"{match.score:+.4f}"])
        if word.proximity:
            rows.append(_score_row("", "(proximity)", word.proximity))
    if explanation.dense or explanation.similarity is not None:
        similarity = "not embedded" if explanation.similarity is None else f"similarity {explanation.similarity:.3f}"
        if explanation.words:
            total = sum(word.score for word in explanation.words)
            rows.append(["(all words)", "", "", "", "", f"= {total:+.4f}"])
        rows.append(_score_row("(embedding)", similarity, explanation.dense))
    if explanation.merge:
        rows.append(_score_row("(merge)", "", explanation.merge))
    passage = explanation.passage
    if passage:
        rows.append(_score_row("(cross-encoder)", f"p(relevant) {passage.probability:.3g}", explanation.rerank))
    elif explanation.rerank:
        rows.append(_score_row("(rerank)", "", explanation.rerank))
    rows.append(_score_row("score", "", score))
    show_table(["query word", "matched", "source", "count", "weight", "adds"], rows, "<<<>>>", indent=6)
    if passage:
        text = passage.text
        if len(text) > _PASSAGE_CHARACTERS:
            text = text[:_PASSAGE_CHARACTERS] + " …"
        show(f"The cross-encoder's best passage: {text}", indent=6, style="dim")
    show()


def _score_row(name: str, detail: str, score: float) -> list[str]:
    """Returns a row of an explanation that has no source, count or weight."""
    return [name, detail, "", "", "", f"{score:+.4f}"]


def _as_record(hit: Hit, explain: bool, translation: str) -> dict[str, object]:
    record: dict[str, object] = dict(hit_record(hit))
    if translation:
        record["translation"] = translation
    if explain:
        record["explanation"] = asdict(hit.explanation)
    return record
