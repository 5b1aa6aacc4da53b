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
    ap = _moved(figures.ap, before.ap if before else None)
    ndcg = _moved(figures.ndcg, before.ndcg if before else None)
    found = f"{figures.found} of {len(judgments.relevant)} relevant documents are among the first {DEPTH:,} hits"
    show(f"Topic {judgments.topic}: AP {ap}, nDCG {ndcg}. {found}.", style="bold")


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
    docs = sorted(
        (doc for doc in relevant if ranks.get(doc, DEPTH + 1) > session.k), key=lambda doc: ranks.get(doc, DEPTH + 1)
    )
    if not docs:
        show("Every relevant document is on the first page.")
        return
    listed = docs[:_MOST_MISSED]
    hits = {hit.id: hit for hit in session.scored(listed)}
    rows = []
    for doc in listed:
        hit = hits.get(doc)
        rank = str(ranks.get(doc, "not found"))
        rows.append(
            [rank, doc, *([", ".join(hit.missing), _opening(hit)] if hit else ["", "It is not among those searched."])]
        )
    show_table(["rank", "id", "lacks", "text"], rows, "><<<")
    if len(docs) > len(listed):
        show(f"There are {len(docs) - len(listed):,} more: {abridged(docs[len(listed) :], 5)}", style="dim")
    show("`:explain ID` shows what matched in one, and `:open ID` its text.", style="dim")


def explain(session: Session, name: str) -> None:
    """Takes the number of a hit on the page, or the id of any document."""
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
        rows.append([topic, f"{figures[topic].ap:.4f}", f"{figures[topic].found}/{relevant}", text])
    show_table(["topic", "AP", "found", "text"], rows, "<>><")
    show(
        f"MAP is {fmean(own.ap for own in figures.values()):.4f} over {len(figures):,} topics. `:topic ID` goes to one."
    )


def why(session: Session) -> None:
    judgments = _judgments(session)
    topic = judgments.current
    queries = {topic: session.as_query(session.last_query)}
    attribution = Attribution(session.engine, queries, judgments.qrels, session.lang, session.doc_langs, "AP", DEPTH)
    loss = attribution.losses({topic: judgments.figures(topic, session.ranking().ids).ap})[topic]
    causes = sorted(filter(loss.parts.get, loss.parts), key=lambda cause: -loss.parts[cause])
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
    rankings = [session.ranking(engine).ids for engine in (session.engine, other)]
    places = {doc: rank for rank, doc in enumerate(rankings[0], 1)}

    def cell(ids: list[str], place: int) -> str:
        if place >= len(ids):
            return ""
        return f"{ids[place]} {judgments.label(ids[place])}".rstrip() if judgments else ids[place]

    rows = []
    for place in range(min(session.k, max(map(len, rankings)))):
        was = places.get(rankings[1][place], "new") if place < len(rankings[1]) else ""
        rows.append([str(place + 1), *(cell(ids, place) for ids in rankings), str(was)])
    show_table(["", "as it is", changes, "was"], rows, "><<>")
    if not judgments:
        return
    if judgments.topic is not None:
        now, then = (judgments.figures(judgments.topic, ids) for ids in rankings)
        show(
            f"Topic {judgments.topic}: AP {_moved(then.ap, now.ap)}, nDCG {_moved(then.ndcg, now.ndcg)}.", style="bold"
        )
    before, after = (
        np.array([own.ap for own in _of_all_topics(session, engine).values()]) for engine in (session.engine, other)
    )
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
    for number, (line, figures) in enumerate(judgments.steps):
        before = judgments.steps[number - 1].figures if number else None
        ap = _moved(figures.ap, before.ap if before else None)
        rows.append([_shortened(line), ap, _moved(figures.ndcg, before.ndcg if before else None)])
    show_table(["step", "AP", "nDCG"], rows, "<<<")


def _moved(value: float, before: float | None) -> str:
    return f"{value:.4f}" if before is None else f"{value:.4f} ({value - before:+z.4f})"


def _opening(hit: Hit) -> str:
    return _shortened(" ".join((hit.title or hit.snippet.text).split()))


def _shortened(text: str) -> str:
    return text if len(text) <= _TEXT_CHARACTERS else f"{text[: _TEXT_CHARACTERS - 1]}…"
