import pytest

ALIGN = "align", "--langs", "en", "fr"
NOUNS = {"cat": "chat", "dog": "chien", "book": "livre", "wine": "vin"}
COLOURS = {"black": "noir", "red": "rouge", "white": "blanc", "green": "vert"}
CROSSED = "0-0 1-2 2-1 3-3"


@pytest.fixture(autouse=True)
def files(write):
    lines = [f"the {colour} {noun}.\tle {NOUNS[noun]} {COLOURS[colour]}." for noun in NOUNS for colour in COLOURS]
    lines += [f"{a}\t{b}" for a, b in (NOUNS | COLOURS | {"the": "le", ".": "."}).items()]
    write("train.tsv", "\n".join(lines))
    write("pairs", "The black cat . ||| Le chat noir .\n")


@pytest.mark.parametrize("agreement", ["true", "false"])
@pytest.mark.parametrize("model", ["ibm1", "ibm2", "ibm2-table", "hmm", "ibm3", "ibm4", "ibm5"])
def test_every_model_finds_crossing_links_and_prints_no_training_pair(clir, model, agreement):
    settings = "--set", f"lexicon.model={model}", "--set", f"lexicon.agreement={agreement}"
    assert clir(*ALIGN, "--pairs", "pairs", "--train-pairs", "train.tsv", *settings).out == f"{CROSSED}\n"


def test_the_default_is_the_hmm_unless_the_config_names_another(clir, write):
    assert clir(*ALIGN, "--pairs", "pairs").err.count("log likelihood") == 15
    config = write("config.yaml", "lexicon: {model: ibm2, iterations: 2}")
    assert clir(*ALIGN, "--pairs", "pairs", "--config", config).err.count("log likelihood") == 4


def test_lines_stay_in_step_and_in_the_order_of_the_command_line(clir, write):
    write("first", "\ncat ||| chat\n ||| chien\n" + "cat " * 9 + "||| chat\n")
    files = write("a.en", "\nred wine\n"), write("a.fr", "vin\nvin rouge\n")
    sources = "--pairs", "first", "--bitext", *files, "--pairs", "pairs"
    outcome = clir(*ALIGN, *sources, "--train-pairs", "train.tsv", "--set", "lexicon.max_length=8")
    assert outcome.out.splitlines() == ["", "0-0", "", "", "", "0-1 1-0", CROSSED]
    assert "no words: 3" in outcome.err
    assert "(lexicon.max_length): 1" in outcome.err


def test_positions_count_white_space_tokens(clir, write):
    write("raw", "the  black cat.\tle chat noir .\n")
    assert clir(*ALIGN, "--pairs", "raw", "--train-pairs", "train.tsv").out == "0-0 1-2 2-1 2-3\n"


def test_forward_links_each_token_of_the_second_side_once(clir, write):
    write("twice", "cat ||| chat chat\n")
    command = *ALIGN, "--pairs", "twice", "--train-pairs", "train.tsv", "--symmetrise"
    assert clir(*command, "forward").out == "0-0 0-1\n"
    assert clir(*command, "reverse").out in ("0-0\n", "0-1\n")


def test_scores_never_mix_with_links(clir, write, tmp_path):
    command = *ALIGN, "--pairs", "pairs", "--pairs", "train.tsv", "--gold", write("gold", "1-1 2-2 2p3 4-4\n")
    scores = "1 pairs with gold links: precision 0.7500, recall 0.6667, AER 0.2857\n"
    printed, written = clir(*command), clir(*command, "--out", "new/links")
    assert printed.err.endswith(scores)
    assert written.out.endswith(scores)
    assert printed.out == (tmp_path / "new" / "links").read_text()


@pytest.mark.parametrize("model", ["ibm2", "ibm2-table", "hmm", "ibm5"])
def test_train_takes_the_later_models(clir, model):
    assert clir("train", "--langs", "en", "fr", "--pairs", "train.tsv", "--set", f"lexicon.model={model}").status == 0
    assert "chien" in clir("translate", "dog", "--lang", "en", "--to", "fr").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--train-pairs train.tsv", "nothing to align"),
        ("--pairs empty", "no pair to align"),
        ("--pairs empty --train-pairs train.tsv", "no pair to align"),
        ("--pairs pairs --gold missing", "missing does not exist"),
        ("--pairs gold", "gold, line 1: found no tab"),
        ("--bitext pairs train.tsv", "Each line of one must translate"),
        ("--pairs pairs --gold gold --out links", "--gold-base 0 or --gold-base 1"),
        ("--pairs pairs --gold pairs --out links", "pairs, line 1: 'The' is not a link"),
        ("--pairs pairs --gold-base 1", "Give --gold too"),
        ("--pairs pairs --gold gold --out gold", "one of the files to read"),
        ("--pairs pairs --out .", "is a folder"),
        ("--pairs pairs --symmetrise both", "invalid choice"),
        ("--pairs pairs --set lexicon.model=ibm6", "one of ibm1, ibm2, ibm2-table, hmm"),
    ],
)
def test_a_mistake_stops_the_command_before_it_trains_or_writes(clir, write, tmp_path, arguments, message):
    write("empty", "")
    write("gold", "1-1\n")
    outcome = clir(*ALIGN, *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert not (tmp_path / "links").exists()


def test_a_grid_has_a_row_for_each_token_of_the_first_side(clir):
    lines = clir(*ALIGN, "--pairs", "pairs", "--train-pairs", "train.tsv", "--grid").out.splitlines()
    assert lines == [
        "       Le  chat  noir  .",
        "The    #   .     .     .",
        "black  .   .     #     .",
        "cat    .   #     .     .",
        ".      .   .     .     #",
        "",
    ]


@pytest.mark.parametrize(("null_word", "second"), [("false", "0.6364"), ("true", "0.6243")])
def test_the_tables_show_each_iteration_of_the_textbook_example(clir, write, null_word, second):
    write("three", "das Haus\tthe house\ndas Buch\tthe book\nein Buch\ta book\n")
    settings = "model=ibm1", "iterations=2", "agreement=false", f"null_word={null_word}"
    given = (word for setting in settings for word in ("--set", f"lexicon.{setting}"))
    out = clir("align", "--langs", "de", "en", "--pairs", "three", "--tables", *given).out
    assert out.splitlines()[1].split() == ["the", "house", "book", "a"]
    assert [line.split()[1] for line in out.splitlines() if line.startswith("das")] == ["0.5000", second]
    assert ("NULL" in out) == (null_word == "true")


@pytest.mark.parametrize("model", ["ibm1", "ibm2-table", "hmm", "ibm4"])
def test_posterior_decoding_finds_the_links_that_both_directions_are_sure_of(clir, model):
    command = *ALIGN, "--pairs", "pairs", "--train-pairs", "train.tsv", "--set", f"lexicon.model={model}"
    assert clir(*command, "--symmetrise", "posterior").out == f"{CROSSED}\n"
