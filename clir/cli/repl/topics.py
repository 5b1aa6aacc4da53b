"""The REPL's commands for judged topics: how one scores, what it misses, and why."""

from statistics import fmean

import numpy as np

from clir import Engine, Hit
from clir.cli.display import show, show_table
from clir.cli.hits import show_hit, show_results
from clir.cli.repl.judgments import DEPTH, Figures, Judgments, Step
from clir.cli.repl.session import Session
from clir.errors import ClirError, abridged
from clir.evaluation.measures import relevant_in
from clir.evaluation.significance import TIE, t_test
from clir.experiments.losses.attribution import Attribution
from clir.results import Results

_MOST_MISSED = 20
_WORST_LISTED = 10
_TEXT_CHARACTERS = 60


def show_page(session: Session, results: Results, line: str | None = None) -> None:
    """Shows some hits and, if a `line` has changed the search of a topic, what that did to its figures."""
    judgments = session.judgments
    if not judgments or judgments.topic is None:
        show_results(results)
        return
    show_results(results, label_of=judgments.label)
    if line is None:
        return
    figures = judgments.figures(judgments.topic, session.ranking().ids)
    before = judgments.steps[-1].figures if judgments.steps else None
    judgments.steps.append(Step(line, figures))
    ap, ndcg = _moved_figures(figures, before)
    retrieved = f"{figures.relevant_retrieved} of {len(judgments.relevant)} relevant documents"
    show(
        f"Topic {judgments.topic}: AP {ap}, nDCG {ndcg}. {retrieved} are among the first {DEPTH:,} hits.", style="bold"
    )


def topic(session: Session, name: str | None = None) -> None:
    judgments = _judgments(session)
    if name is None:
        _show_steps(judgments)
    elif name == "off" and name not in judgments.texts:
        judgments.choose(None)
    else:
        judgments.choose(judgments.named(name))
        text = judgments.texts[judgments.current]
        show(f"Topic {judgments.topic}: {text}", style="bold")
        show_page(session, session.search(text), text)


def missed(session: Session) -> None:
    """Lists the relevant documents that are not on the first page."""
    judgments = _judgments(session)
    relevant = judgments.relevant
    ranks = {doc: rank for rank, doc in enumerate(session.ranking().ids, 1)}
    unranked = DEPTH + 1
    docs = [doc for doc in relevant if ranks.get(doc, unranked) > session.k]
    docs.sort(key=lambda doc: ranks.get(doc, unranked))
    if not docs:
        show("Every relevant document is on the first page.")
        return
    listed = docs[:_MOST_MISSED]
    hits = {hit.id: hit for hit in session.scored(listed)}
    rows = []
    for doc in listed:
        hit = hits.get(doc)
        rank = str(ranks.get(doc, "not found"))
        if hit:
            rows.append([rank, doc, ", ".join(hit.missing), _opening(hit)])
        else:
            rows.append([rank, doc, "", "It is not among those searched."])
    show_table(["rank", "id", "lacks", "text"], rows, "><<<")
    if len(docs) > len(listed):
        show(f"There are {len(docs) - len(listed):,} more: {abridged(docs[len(listed) :], 5)}", style="dim")
    show("`:explain ID` shows what matched in one, and `:open ID` its text.", style="dim")


def explain(session: Session, name: str) -> None:
    """Explains a hit. `name` is its number on the page, or the id of any document."""
    hits = [session.hit(name)] if session.shows(name) else session.placed(name)
    for hit in hits:
        show_hit(hit, explain=True, label=session.judgments.label(hit.id) if session.judgments else "")


def worst(session: Session, count: str = str(_WORST_LISTED)) -> None:
    judgments = _judgments(session)
    if not count.isdecimal() or len(count) > 9:
        raise ClirError(f"there cannot be {count} topics. Give a whole number.")
    figures = _of_all_topics(session, session.engine)
    answerable = [topic for topic in figures if relevant_in(judgments.qrels[topic])]
    rows = []
    for topic in sorted(answerable, key=lambda topic: figures[topic].ap)[: int(count)]:
        relevant = len(relevant_in(judgments.qrels[topic]))
        text = _shortened(judgments.texts[topic])
        rows.append([topic, f"{figures[topic].ap:.4f}", f"{figures[topic].relevant_retrieved}/{relevant}", text])
    show_table(["topic", "AP", "found", "text"], rows, "<>><")
    mean_ap = fmean(figures[topic].ap for topic in figures)
    show(f"MAP is {mean_ap:.4f} over {len(figures):,} topics. `:topic ID` goes to one.")


def why(session: Session) -> None:
    judgments = _judgments(session)
    topic = judgments.current
    queries = {topic: session.as_query(session.last_query)}
    attribution = Attribution(session.engine, queries, judgments.qrels, session.lang, session.doc_langs, "AP", DEPTH)
    ap = judgments.figures(topic, session.ranking().ids).ap
    loss = attribution.losses({topic: ap})[topic]
    causes = [cause for cause, part in loss.parts.items() if part]
    causes.sort(key=lambda cause: -loss.parts[cause])
    if not causes:
        show("Nothing is lost.")
        return
    rows = [[cause, f"{loss.parts[cause]:.4f}", ", ".join(loss.culprits.get(cause, ()))] for cause in causes]
    show_table(["cause", "AP lost", "because of"], rows, "<><")
    for word, translations in loss.pins.items():
        show(f"The judgments suggest :pin {word} {' '.join(translations)}", style="dim")


def side_by_side(session: Session, other: Engine, changes: str) -> None:
    """Shows the last query's hits as they are and under other settings, and the figures of any topics."""
    judgments = session.judgments
    old_ids = session.ranking(session.engine).ids
    new_ids = session.ranking(other).ids
    old_ranks = {doc: rank for rank, doc in enumerate(old_ids, 1)}

    def cell(ids: list[str], place: int) -> str:
        if place >= len(ids):
            return ""
        return f"{ids[place]} {judgments.label(ids[place])}".rstrip() if judgments else ids[place]

    longest = max(len(old_ids), len(new_ids))
    rows = []
    for place in range(min(session.k, longest)):
        was = old_ranks.get(new_ids[place], "new") if place < len(new_ids) else ""
        rows.append([str(place + 1), cell(old_ids, place), cell(new_ids, place), str(was)])
    show_table(["", "as it is", changes, "was"], rows, "><<>")
    if not judgments:
        return

    if judgments.topic is not None:
        old_figures = judgments.figures(judgments.topic, old_ids)
        new_figures = judgments.figures(judgments.topic, new_ids)
        ap, ndcg = _moved_figures(new_figures, old_figures)
        show(f"Topic {judgments.topic}: AP {ap}, nDCG {ndcg}.", style="bold")
    before = np.array([figures.ap for figures in _of_all_topics(session, session.engine).values()])
    after = np.array([figures.ap for figures in _of_all_topics(session, other).values()])
    gains = after - before
    counts = f"{(gains > TIE).sum()} topics gain and {(gains < -TIE).sum()} lose"
    tested = f"p = {t_test(gains):.2g} by a paired t-test"
    show(f"All topics: MAP {_moved(after.mean(), before.mean())}. {counts}; {tested}.")


def _judgments(session: Session) -> Judgments:
    if not session.judgments:
        raise ClirError("this needs topics and their judgments. Start the REPL with --topics FILE --qrels FILE.")
    return session.judgments


def _of_all_topics(session: Session, engine: Engine) -> dict[str, Figures]:
    judgments = _judgments(session)
    run = session.run({topic: judgments.texts[topic] for topic in judgments.qrels}, engine)
    return {topic: judgments.figures(topic, results.ids) for topic, results in run.items()}


def _show_steps(judgments: Judgments) -> None:
    show(f"Topic {judgments.current}", style="bold")
    rows = []
    before = None
    for step in judgments.steps:
        ap, ndcg = _moved_figures(step.figures, before)
        rows.append([_shortened(step.line), ap, ndcg])
        before = step.figures
    show_table(["step", "AP", "nDCG"], rows, "<<<")


def _moved_figures(figures: Figures, before: Figures | None) -> tuple[str, str]:
    """Returns AP and nDCG as text, with how far each has moved since any earlier figures."""
    if before is None:
        return f"{figures.ap:.4f}", f"{figures.ndcg:.4f}"
    return _moved(figures.ap, before.ap), _moved(figures.ndcg, before.ndcg)


def _moved(value: float, before: float) -> str:
    return f"{value:.4f} ({value - before:+z.4f})"


def _opening(hit: Hit) -> str:
    return _shortened(" ".join((hit.title or hit.snippet.text).split()))


def _shortened(text: str) -> str:
    return text if len(text) <= _TEXT_CHARACTERS else f"{text[: _TEXT_CHARACTERS - 1]}…"
