"""The table of everything that `python -m eval` can measure.

Functions are named, not imported, so that the table is quick to list and needs no extra.
"""

from dataclasses import dataclass

from eval.needs import ARCHIVE, HISTORY, INDEX, INDUCTION, LMPLZ, MODELS, NETWORKS, SERVER, Need, extra


@dataclass(frozen=True)
class Measure:
    """A function that prints some tables, and what the command must know to list it and to call it.

    A function that reads the data folder is first given `Inputs` if it is in the group speed, and otherwise a
    `Workbench`. So `Measure("lm", "speed.building:report_language_models", ..., options=("lmplz",))` is run as
    `eval.speed.building.report_language_models(inputs, lmplz=options.lmplz)`.
    """

    name: str
    function: str  # "module:function", within this package
    summary: str
    needs: tuple[Need, ...] = ()
    options: tuple[str, ...] = ()  # those of the command's options that the function takes as keywords
    reads_data: bool = True


QUALITY = (
    Measure("defaults", "quality.effectiveness:report_defaults", "MAP on XQuAD, in each language and merged."),
    Measure("office", "quality.effectiveness:report_office", "MAP on office-help, with English and native topics."),
    Measure(
        "quality-languages",
        "quality.languages:report_languages",
        "nDCG@10 of English questions on each language of Belebele.",
    ),
    Measure(
        "into-english",
        "quality.languages:report_into_english",
        "MAP of topics in other languages on English pages.",
    ),
    Measure("ascii", "quality.languages:report_ascii", "MAP of topics that are typed in ASCII letters."),
    Measure("fallback", "quality.languages:report_fallback", "MAP of languages whose stemmers are taken away."),
    Measure("terms", "quality.terms:report_terms", "MAP of terms of two words, with and without phrases."),
    Measure("parts", "quality.parts:report_parts", "The MAP that each part of the defaults adds."),
    Measure("translation", "quality.effectiveness:report_translation", "MAP of each method of translation."),
    Measure("merging", "quality.effectiveness:report_merging", "MAP of each method of merging."),
    Measure("fairness", "quality.effectiveness:report_fairness", "Each language's share of the top hits."),
    Measure("models", "quality.effectiveness:report_models", "MAP of each retrieval model."),
    Measure("feedback", "quality.parts:report_feedback", "MAP with and without feedback."),
    Measure(
        "approximations",
        "quality.approximations:report_approximations",
        "The MAP that each shortcut of a search costs.",
    ),
    Measure("retraining", "quality.parts:report_training", "MAP with tables that are trained in other ways."),
    Measure("smoothing", "quality.perplexities:report_smoothing", "Perplexity of each method of smoothing."),
    Measure(
        "mixtures",
        "quality.perplexities:report_mixtures",
        "Perplexity of each kind of language model, alone and mixed.",
    ),
    Measure("grammar", "quality.perplexities:report_grammar", "Perplexity of the example grammar."),
    Measure(
        "reordering",
        "quality.perplexities:report_reordering",
        "How often a shuffled sentence is put back in order.",
    ),
    Measure(
        "quality-disambiguation",
        "quality.disambiguation:report_disambiguation",
        "MAP with each kind of language model.",
    ),
    Measure("typos", "quality.typos:report_typos", "The MAP that a typo costs, and that correction wins back."),
    Measure(
        "trec_eval",
        "quality.trec_eval_agreement:report_trec_eval_agreement",
        "Agreement with trec_eval's test suite.",
    ),
    Measure(
        "quality-training",
        "quality.training_cost:report_training_cost",
        "Time and memory of training the largest pair.",
    ),
    Measure("documents", "quality.detection:report_documents", "How often a document's language is detected rightly."),
    Measure("queries", "quality.detection:report_queries", "How often a query's language is detected rightly."),
    Measure("clauses", "quality.clauses:report_clauses", "How well phrases and +word carry over into other languages."),
    Measure(
        "answered",
        "quality.matching:report_answered",
        'How often "no good match" is said despite a relevant hit.',
    ),
    Measure(
        "absent",
        "quality.matching:report_absent",
        'How often "no good match" is said of another collection\'s topics.',
    ),
    Measure("counts", "quality.matching:report_counts", "How near the count of good matches is to the truth."),
    Measure(
        "lacking-words",
        "quality.matching:report_lacking_words",
        'How often "no good match" is said of a word that is absent.',
    ),
    Measure("alignment", "quality.alignment:report_alignment", "Alignment error rate on the Hansards."),
    Measure(
        "bleu",
        "quality.decoding:report_bleu",
        "BLEU and speed of the decoder.",
        needs=(extra("bench", "sacrebleu"),),
    ),
    Measure("searches", "quality.decoding:report_searches", "MAP when the decoder translates queries or documents."),
)

FOUND_DATA = (
    Measure("induced-alone", "found_data:report_induced_alone", "MAP with induced tables alone.", needs=(INDUCTION,)),
    Measure(
        "induced-added",
        "found_data:report_induced_added",
        "What induced tables add to trained ones.",
        needs=(INDUCTION,),
    ),
    Measure(
        "induction-cost",
        "found_data:report_induction_cost",
        "Time, memory and disk of inducing a table.",
        needs=(INDUCTION,),
    ),
    Measure("mined", "found_data:report_mined", "What mined tables add to trained ones."),
    Measure("translations", "found_data:report_translations", "How many editions are joined rightly and wrongly."),
    Measure("installed", "found_data:report_installed", "MAP with the computer's own dictionaries and catalogues."),
)

NEURAL = (
    Measure("merged", "neural.dense:report_merged", "MAP of dense and hybrid search.", needs=(NETWORKS,)),
    Measure(
        "approximate",
        "neural.dense:report_approximate",
        "MAP of exact and approximate dense search.",
        needs=(NETWORKS,),
    ),
    Measure("cost", "neural.dense:report_cost", "Time and disk of dense search.", needs=(NETWORKS,)),
    Measure(
        "cross-encoder",
        "neural.reranking:report_cross_encoder",
        "The MAP that the cross-encoder adds.",
        needs=(NETWORKS,),
    ),
    Measure("best", "neural.reranking:report_best", "nDCG@10 of the strongest pipeline.", needs=(NETWORKS,)),
    Measure(
        "query-time",
        "neural.reranking:report_query_time",
        "A query's time in the strongest pipeline.",
        needs=(NETWORKS,),
    ),
    Measure(
        "neural-disambiguation",
        "neural.networks:report_disambiguation",
        "MAP with neural language models.",
        needs=(NETWORKS,),
    ),
    Measure(
        "perplexity",
        "neural.networks:report_perplexity",
        "Perplexity of a network and of n-grams.",
        needs=(NETWORKS,),
    ),
)

SPEED = (
    Measure(
        "speed-training",
        "speed.building:report_training",
        "Training, beside fast_align.",
        needs=(extra("bench", "systran_align"),),
    ),
    Measure(
        "model-4",
        "speed.building:report_model_4",
        "Aligning with IBM Model 4, beside NLTK.",
        needs=(extra("bench", "nltk"),),
    ),
    Measure(
        "indexing",
        "speed.indexing:report_indexing",
        "Indexing, beside tantivy and fast-psq.",
        needs=(extra("bench", "tantivy", "fast_psq"),),
    ),
    Measure(
        "cores",
        "speed.indexing:report_cores",
        "Indexing on one core, on two and with Dask, also of any --archive.",
        needs=(extra("dask", "distributed"),),
        options=("archive",),
    ),
    Measure("speed-languages", "speed.languages:report_languages", "Indexing each language, against English."),
    Measure(
        "lm",
        "speed.building:report_language_models",
        "Training language models, beside KenLM.",
        needs=(LMPLZ,),
        options=("lmplz",),
    ),
    Measure(
        "one-language",
        "speed.searching:report_one_language",
        "Queries a second, beside PISA and bm25s.",
        needs=(extra("bench", "pyterrier_pisa", "bm25s"),),
    ),
    Measure(
        "across-languages",
        "speed.searching:report_across_languages",
        "Translated queries a second, beside fast-psq.",
        needs=(extra("bench", "fast_psq"),),
    ),
    Measure(
        "questions",
        "speed.release:report_questions",
        "A question in ten languages, beside the release.",
        needs=(HISTORY,),
    ),
    Measure(
        "commands",
        "speed.release:report_commands",
        "A whole search command, beside the release.",
        needs=(HISTORY,),
    ),
    Measure(
        "mining",
        "speed.mining:report_mining",
        "Mining an archive, beside the release.",
        needs=(ARCHIVE, HISTORY),
        options=("archive",),
    ),
    Measure("editions", "speed.editions:report_growth", "Finding editions among ever more documents."),
    Measure(
        "folding",
        "speed.editions:report_folding",
        "Folding editions in a search.",
        needs=(ARCHIVE,),
        options=("archive",),
    ),
    Measure("counting", "speed.counting:report_counting", "Counting a search's good matches."),
    Measure("threads", "speed.searching:report_threads", "Queries a second on one thread and on two."),
    Measure("start-up", "speed.searching:report_start_up", "Whole commands, with and without compiled kernels."),
    Measure("detection", "speed.detecting:report_detection", "Detecting a query's language."),
    Measure(
        "changes",
        "speed.upkeep:report_changes",
        "Changing a large index, which may be of --documents.",
        options=("documents",),
    ),
    Measure(
        "filters",
        "speed.upkeep:report_filters",
        "Filtering a large index, which may be of --documents.",
        options=("documents",),
    ),
    Measure("books", "speed.upkeep:report_books", "Searching very long documents."),
    Measure(
        "serving",
        "speed.serving:report_serving",
        "The server's rate, beside that of one process.",
        needs=(SERVER,),
    ),
    Measure("audiences", "speed.serving:report_audiences", "The server's rate for each audience.", needs=(SERVER,)),
    Measure(
        "server-rate",
        "speed.serving:report_serving_beside_release",
        "The server's rate, beside the release.",
        needs=(SERVER, HISTORY),
    ),
    Measure(
        "server-languages",
        "speed.serving:report_memory_in_many_languages",
        "The server's memory in eleven languages.",
        needs=(SERVER,),
    ),
    Measure(
        "server-memory",
        "speed.serving:report_server_memory",
        "The server's memory over ten minutes.",
        needs=(SERVER,),
    ),
    Measure("scale", "speed.scale:report_scale", "Time and memory on up to ten million documents."),
)

UNGROUPED = (
    Measure(
        "quick",
        "quick:report_quick",
        "MAP on every kind of collection, in a few minutes. Takes --set, --rows and --tuning.",
        options=("settings", "rows", "tuning"),
    ),
    Measure(
        "titles",
        "titles:report_titles",
        "How well an archive's files are found by their titles.",
        needs=(INDEX, MODELS),
        options=("index", "models", "seed"),
        reads_data=False,
    ),
)

GROUPS = {"quality": QUALITY, "found-data": FOUND_DATA, "neural": NEURAL, "speed": SPEED}
MEASURES = {measure.name: measure for measure in QUALITY + FOUND_DATA + NEURAL + SPEED + UNGROUPED}
