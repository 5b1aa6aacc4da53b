"""A merger of one's own. On the command line: --set merge.method=own_merger:below_the_best"""

from tempfile import TemporaryDirectory

import clir


def below_the_best(lists: list[clir.ScoredList]) -> list:
    """Each hit scores its distance below the best hit of its language."""
    return [each.scores - each.scores[:1] for each in lists]


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        index, models = f"{folder}/index", f"{folder}/models"
        clir.train(("en", "de"), dictionary={"river": "Fluss", "flood": "Hochwasser"}, models=models)
        clir.build_index({"de1": "Hochwasser am Fluss", "de2": "Ein Haus am Fluss"}, lang="de", index=index)
        clir.build_index({"en1": "A walk by the river", "en2": "A bank in town"}, lang="en", index=index)

        engine = clir.Engine.open(index, models, {"merge.method": below_the_best})
        for hit in engine.search("river flood", lang="en"):
            print(hit.id, f"{hit.score:.2f}")
