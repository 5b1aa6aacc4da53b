"""Prints how well phrases, `+` and `-` carry over into other languages: `python eval/clauses.py DATA`."""

from itertools import pairwise
from statistics import mean

from clir.analysis.analyser import analyser_for
from markdown_tables import print_table
from tasks import Task
from workbench import Workbench, print_reports

_LANGS = {"office-help": ("de", "fi", "ru", "ja", "zh"), "xquad": ("de", "es", "ru", "ar", "zh")}
_TOPICS = 150


def report_clauses(bench: Workbench) -> None:
    """The documents are translations of each other, so the English ones show which ought to meet a clause."""
    rows = []
    for collection, langs in _LANGS.items():
        engine = bench.engine(collection, "en").with_settings({"query.syntax": True})
        topics = list(Task(collection, "en", "en").topics(bench.data).values())
        each = [analyser_for("en").without_stop_words(text) for text in topics[:: len(topics) // _TOPICS]]
        pairs = [(one.word, other.word) for tokens in each for one, other in pairwise(tokens)]
        ids = {lang: {own[len(lang) + 1 :] for own in engine.index(lang).ids} for lang in ("en", *langs)}
        forms = {"+word": "+{0}", '"two words"': '"{0} {1}"'}
        for name, form in forms.items():
            queries = {str(at): form.format(*pair) for at, pair in enumerate(pairs)}
            found = {}
            for lang in "en", *langs:
                run = engine.run(queries, lang="en", only=lang, k=10**5)
                found[lang] = [{own[len(lang) + 1 :] for own in hits.ids} for hits in run.values()]
            both = [
                (meant & ids[lang], got & ids["en"])
                for lang in langs
                for meant, got in zip(found["en"], found[lang], strict=True)
                if meant & ids[lang]
            ]
            recall = mean(len(meant & got) / len(meant) for meant, got in both)
            rows.append([collection, name, recall, mean(len(meant & got) / len(got) for meant, got in both if got)])
    print_table("English clauses on five other languages", ["Collection", "Clause", "Recall", "Precision"], rows)


if __name__ == "__main__":
    print_reports({"clauses": report_clauses}, __doc__)
