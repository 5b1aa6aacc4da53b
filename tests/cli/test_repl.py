import io
import os
import re
import sys

import pexpect
import pyte
import pytest

from clir import build_index, train
from clir.experiments.demo import collection_folder
from clir.formats.topics import read_topics


@pytest.fixture
def repl(clir, demo_folder, monkeypatch):
    """Pipes lines in. Returns what each of them printed, and the errors."""

    def repl(*lines, folder=demo_folder, options=()):
        monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(lines)))
        outcome = clir("repl", "-q", "--index", folder / "index", "--models", folder / "models", *options)
        assert outcome.status == 0
        return re.split(r"(?m)^\w+> .*\n", outcome.out)[1:], outcome.err

    return repl


def ids(shown):
    return re.findall(r"(?m)^ ?\d+\. (\S+)", shown)


def test_it_ranks_exactly_as_a_run_does(repl, clir, demo_folder, tmp_path):
    topics, setting = collection_folder() / "topics.tsv", "translation.method=nbest"
    shown, _ = repl(f":set {setting}", ":k 1000", *read_topics(topics).values(), ":save typed")
    folders = "--index", demo_folder / "index", "--models", demo_folder / "models"
    clir("run", "--topics", topics, "--lang", "en", "--set", setting, *folders, "--out", "batch")
    batch = (tmp_path / "batch").read_text()
    assert (tmp_path / "typed").read_text() == batch
    assert ids("".join(shown)) == [line.split()[2] for line in batch.splitlines()]
    assert read_topics(tmp_path / "typed.topics.tsv") == read_topics(topics)


def test_a_correction_is_offered_and_is_searched_for_only_when_it_is_taken(repl):
    (typed, taken, meant, _), err = repl("rievr flood", ":yes", "river flood", ":yes", options=["--only", "de"])
    assert typed.startswith("de: rievr")
    assert ("Did you mean: river flood" in typed, taken) == (True, meant)
    assert "no correction has been offered" in err


@pytest.mark.parametrize("method", ["psq", "best"])
def test_pins_and_bans_choose_the_sense(repl, method):
    lines = "bank", ":pin bank Ufer", ":unpin bank", ":ban banks de:Bank", ":ban bank Ufer", ":pins", ":unpin"
    shown, _ = repl(*lines, options=["--only", "de", "--set", f"translation.method={method}"])
    first, pinned, lifted, banned, nothing, listed, reset = shown
    assert pinned.startswith("de: Ufer 1.00 (pin)\n")
    assert "de-02" in ids(first)
    assert ids(pinned) == ids(banned) == ["de-01", "de-05"]
    assert "Bank" in first.splitlines()[0]
    assert "Bank" not in banned.splitlines()[0]
    assert (ids(nothing), listed.count("banned")) == ([], 2)
    assert first == lifted == reset


def test_a_pin_gives_an_unknown_word_a_translation_even_in_its_own_language(repl):
    shown, _ = repl(":only en", "xyzzy", ":pin xyzzy flood")
    assert (ids(shown[1]), set(ids(shown[2]))) == ([], {"en-01", "en-04"})  # the two that have the word


def test_languages_and_settings_change_and_change_back(repl):
    shown, _ = repl(
        "flood",
        ":only ru, es",
        ":only all",
        ":set merge.method = rrf",
        ":set",
        ":unset merge.method",
        ":lang de",
        "Hochwasser",
    )
    assert {doc[:2] for doc in ids(shown[1])} == {"ru", "es"}
    assert shown[2].endswith(shown[0])
    assert shown[3] != shown[0] == shown[5]
    assert re.search(r"merge.method +rrf +set", shown[4])
    assert "en → ru: Наводнение" in shown[7]


def test_a_query_s_language_is_kept_until_another_is_plain_or_is_given(repl):
    shown, _ = repl("bank", "Hochwasser am Fluss", "Bank", ":lang en", "Hochwasser am Fluss", ":lang auto", "del río")
    switches = [re.findall(r"taken to be in (\w+)", each) for each in shown]
    assert switches == [[], ["de"], [], [], [], [], ["es"]]
    assert ("de: Bank" in shown[0], "en: bank" in shown[2]) == (True, True)


def test_it_pages_filters_and_says_how_to_turn_syntax_on(repl):
    shown, _ = repl(":k 2", "river", ":next", ":open 3", '"river bank"', ":set query.syntax=true", '"river bank"')
    assert (len({*ids(shown[1]), *ids(shown[2])}), ids(shown[2])[0] in shown[3]) == (4, True)
    assert [":set query.syntax=true" in shown[at] for at in (1, 4, 6)] == [False, True, False]


def test_a_filter_holds_until_it_is_lifted(repl, tmp_path):
    build_index([{"id": n, "text": "cat", "year": n} for n in (1999, 2001)], lang="en", index=tmp_path / "index")
    train(("en", "de"), dictionary={"cat": "Katze"}, models=tmp_path / "models")
    shown, _ = repl(":where year>2000", "cat", ":where", folder=tmp_path)
    assert [sorted(ids(each)) for each in shown[1:]] == [["2001"], ["1999", "2001"]]


def test_a_hit_can_be_explained_opened_and_glossed(repl, demo_engine):
    (hit,) = demo_engine().search("river bank flood", lang="en", only="de", k=1)
    shown, _ = repl(":only de", "river bank flood", ":explain 1", ":open 1", f":open {hit.id}", ":gloss 1")
    assert re.search(rf"score +{hit.score:+.4f}", shown[2])
    assert hit.text in shown[3] == shown[4]
    above, below = shown[5].splitlines()[1:3]
    assert below[above.index("Fluss") :].startswith("river")


def test_without_a_decoder_a_hit_is_translated_word_by_word_and_says_so(repl):
    _, note, text = repl(":only de", "river bank flood", ":translate 1")[0][2].splitlines()[:3]
    assert ("--decoder" in note, "river" in text.split()) == (True, True)


def test_no_mistake_ends_it_or_changes_its_state(repl, write):
    mistakes = {
        ":explain 1": "no hits yet",
        ":save run": "nothing to save",
        ":sett": "Did you mean :set?",
        ":": "unknown command",
        ":lang": "`:lang L|auto`",
        ":lang fr": "clir train",
        ":only de,fr": "but no fr",
        ":k 0": "at least 1",
        ":k ²": "at least 1",
        ":set retrieval.mue=1": "Did you mean retrieval.mu?",
        ":set lm.order=2": "clir train",
        ":unset retrieval.mu": "has not been set",
        ":pin bank de:Xyzzy": "no document in de",
        ':ban "?!" Ufer': "has no words",
        ":pins out.tsv": "nothing is pinned",
        ":unpin bank": "nothing is pinned",
        ":open nothing": "neither the number",
        ":gloss en-01": "with :open",
    }
    write("mine", "precious")
    later = {
        ":explain 99": "no hit 99",
        ":save mine": "already there",
        ":save mine/run": "mine",
        ":save a\0b": ":save FILE",
    }
    shown, err = repl(*mistakes, "bank", *later)
    assert [
        part in line for part, line in zip([*mistakes.values(), *later.values()], err.splitlines(), strict=True)
    ] == [True] * 22
    assert shown[len(mistakes)] == repl("bank")[0][0]


def test_control_characters_never_reach_the_terminal(repl, clir, write, tmp_path):
    clir("train", "--langs", "en", "de", "--pairs", write("pairs", "cat\tKatze\n"))
    clir("index", "--lang", "de", write("docs", {"a\u202e": "Katze \x1b]0;title\x07 \x9b2J \u202e [red]x\nzwei"}))
    shown, err = repl(
        "cat \x1b[2J", ":explain 1", ":open 1", ":gloss 1", ":\x1b[2J", folder=tmp_path, options=["--lang", "en"]
    )
    assert all("Katze" in part for part in shown[:4])
    assert not re.search("[\x1b\x07\x9b\u202e]", "".join(shown) + err)


@pytest.fixture
def french(tmp_path):
    build_index({"a": "Le pare-feu bloque", "b": "Un mur"}, lang="fr", index=tmp_path / "index")
    entries = [("firewall", "mur"), ("can", "bloque"), ("cannot", "bloque"), ("will", "bloque"), ("don't", "le")]
    train(("en", "fr"), dictionary=entries, models=tmp_path / "models")
    return {"folder": tmp_path, "options": ["--lang", "en"]}


def test_a_translation_of_several_words_can_be_pinned(repl, french):
    shown, err = repl("firewall", ":pin firewall fr:pare-feu", ":pin firewall fr:pare-brise", **french)
    assert (ids(shown[0]), ids(shown[1])) == (["b"], ["a"])
    assert "the word 'brise', which is part of 'pare-brise'" in err


def test_a_gloss_keeps_apostrophes_and_marks_what_is_doubtful(repl, french):
    glosses = repl(":gloss a", **french)[0][0].splitlines()[2].split()
    assert (glosses[0], bool(re.fullmatch(r"\w+/\w+\?", glosses[-1]))) == ("don't", True)


def test_the_line_of_translations_has_the_word_that_matched(repl, tmp_path):
    words = [f"mot{letter * 3}" for letter in "bcdfghjk"]
    entries = [("raid", word) for count, word in enumerate(words, 1) for _ in range(count)]
    train(("en", "fr"), dictionary=entries, models=tmp_path / "models")
    build_index(
        {"short": f"{words[0]} " * 9, "long": " ".join([*words[1:], *"x" * 900])}, lang="fr", index=tmp_path / "index"
    )
    shown = repl(":k 1", "raid", folder=tmp_path, options=["--lang", "en"])[0][1]
    assert (ids(shown), words[0] in shown.splitlines()[0]) == (["short"], True)


class Terminal:
    """The REPL in a pseudo-terminal, and the screen that a user would see."""

    def __init__(self, folder, **variables):
        environment = {name: value for name, value in os.environ.items() if name not in ("NO_COLOR", "COLUMNS")}
        environment |= {"TERM": "xterm", **variables}
        self.screen = pyte.Screen(120, 60)
        self._stream = pyte.ByteStream(self.screen)
        self.child = pexpect.spawn(
            sys.executable,
            ["-m", "clir", "repl", "-k", "2"],
            cwd=folder,
            env=environment,
            dimensions=(60, 120),
            use_poll=True,
        )
        self.screen.write_process_input = self.child.send
        self.type("", "en>")

    def type(self, keys, line, seen=""):
        """Waits until the cursor's line is `line`, and the screen has `seen`."""
        self.child.send(keys)
        while self.screen.display[self.screen.cursor.y].strip() != line or seen not in self.text:
            self._stream.feed(self.child.read_nonblocking(4096, timeout=120))

    @property
    def text(self):
        return "\n".join(self.screen.display)

    def coloured(self):
        return "".join(cell.data for row in self.screen.buffer.values() for cell in row.values() if cell.fg == "brown")

    def leave(self, keys):
        self.child.send(keys)
        self.child.expect(pexpect.EOF)
        self.child.close()
        return self.child.exitstatus


def test_in_a_terminal_it_completes_cancels_marks_matches_and_remembers(demo_folder):
    terminal = Terminal(demo_folder)
    terminal.type("abandoned", "en> abandoned")
    terminal.type("\x03", "en>")
    terminal.type(":onl\t", "en> :only")
    terminal.type(" d\t", "en> :only de")
    terminal.type("\r", "en>", "Searching de.")
    terminal.type(":set retrieval.model=dir\t", "en> :set retrieval.model=dirichlet")
    terminal.type("\x03", "en>")
    terminal.type("the river \t", "en> the river", "Wendle")
    terminal.type("\x03", "en>")
    terminal.type("rive\t", "en> river")
    terminal.type("\r", "en>", " 1. de-")
    assert "Fluss" in terminal.coloured()
    assert "no hits" not in terminal.text
    assert terminal.leave("\x04") == 0

    again = Terminal(demo_folder, NO_COLOR="1")
    again.type("\x1b[A", "en> river")
    again.type("\r", "en>", " 2. ")
    assert {cell.fg for row in again.screen.buffer.values() for cell in row.values()} == {"default"}
    assert again.leave(":q\r") == 0


def test_set_lists_the_main_settings_and_those_that_were_changed(repl):
    (_, main, every), _ = repl(":set retrieval.k1=2", ":set", ":set all")
    keys = "retrieval.model", "retrieval.k1", "retrieval.nearby_weight"
    assert [[key in listed for key in keys] for listed in (main, every)] == [[True, True, False], [True] * 3]
