"""The names of our methods, in one table for each kind. The settings, the tuner and the docs all follow these."""

from collections.abc import Sequence

from clir.settings.plugins import Method, MethodTable

ANALYSERS = MethodTable(
    {
        "standard": Method("clir.analysis.analyser:standard"),
        "whitespace": Method("clir.analysis.analyser:whitespace"),
    },
    "clir.analysers",
    ("text", "lang"),
)

STEMMERS = MethodTable(
    {"standard": Method("clir.analysis.stem:standard"), "none": Method("clir.analysis.stem:unstemmed")},
    "clir.stemmers",
    ("word", "lang"),
)

TABLES = "tables"
TRANSLATION_SOURCES = MethodTable(
    {TABLES: Method("clir.translation.sources.table:TableSource")},
    "clir.translation_sources",
    ("word", "query_lang", "doc_lang"),
)

_MU = (10, 30, 100, 300, 1000, 3000)
_LAMBDA = (0.1, 0.3, 0.5, 0.7, 0.9)
_INTERPOLATED: dict[str, Sequence[float]] = {
    "retrieval.lambda": _LAMBDA,
    "retrieval.mu": (0, *_MU),
    "retrieval.passage_weight": (0, 0.05, 0.15, 0.3, 0.6),
    "retrieval.passage_length": (10, 20, 50, 150),
    "retrieval.nearby_weight": (0, 0.5, 1.5, 4),
}
_POSITIONAL = _INTERPOLATED | {"retrieval.opening_weight": (0, 0.1, 0.3, 0.6), "retrieval.length_weight": (0, 0.2, 0.5)}
_BM25 = {"retrieval.k1": (0.3, 0.6, 0.9, 1.2, 2), "retrieval.b": (0.1, 0.4, 0.75, 1)}

RETRIEVAL_MODELS = MethodTable(
    {
        "positional": Method("clir.retrieval.models.positional:Positional", _POSITIONAL, ("mu", "lambda_")),
        "interpolated": Method("clir.retrieval.models.interpolated:Interpolated", _INTERPOLATED, ("mu", "lambda_")),
        "dirichlet": Method("clir.retrieval.models.dirichlet:Dirichlet", {"retrieval.mu": _MU}, ("mu",)),
        "jelinek-mercer": Method(
            "clir.retrieval.models.jelinek_mercer:JelinekMercer", {"retrieval.lambda": _LAMBDA}, ("lambda_",)
        ),
        "bm25": Method("clir.retrieval.models.bm25:Bm25", _BM25),
    },
    "clir.retrieval_models",
    ("frequencies",),
)

MERGERS = MethodTable(
    {
        "shared-prior": Method("clir.merge.shared_prior:shared_prior", pooled_share=0.5, across_runs=None),
        "abstaining-softmax": Method(
            "clir.merge.normalisation:abstaining_softmax", pooled_share=0.25, across_runs=None
        ),
        # A sum of logarithms would punish a document for being in two runs.
        "softmax": Method("clir.merge.normalisation:softmax", across_runs="max", levels=True),
        "ratio": Method("clir.merge.normalisation:ratio", across_runs=None),
        # The same ratio, after every language was smoothed with one pooled background.
        "pooled": Method("clir.merge.normalisation:ratio", across_runs=None),
        "raw": Method("clir.merge.normalisation:raw", across_runs="max"),
        "min-max": Method("clir.merge.normalisation:min_max", levels=True),
        "z-score": Method("clir.merge.normalisation:z_score"),
        "rrf": Method("clir.merge.rrf:rrf", levels=True),
        "round-robin": Method("clir.merge.round_robin:round_robin", across_runs="max", levels=True),
    },
    "clir.mergers",
    ("lists",),
)

RERANKERS = MethodTable(
    {
        "none": Method("clir.search.reranking:unchanged"),
        "cross-encoder": Method("clir.search.best_passages:BestPassages", {"rerank.weight": (0.1, 0.2, 0.4, 0.8, 1.6)}),
    },
    "clir.rerankers",
    ("query", "lang", "hits"),
)

ALIGNMENT_MODELS = MethodTable(
    {
        "ibm1": Method("clir.alignment.ibm1:Ibm1"),
        "ibm2": Method("clir.alignment.ibm2:Ibm2", follows="ibm1"),
        "ibm2-table": Method("clir.alignment.ibm2_table:Ibm2Table", follows="ibm1"),
        "hmm": Method("clir.alignment.hmm:Hmm", follows="ibm2"),
        "ibm3": Method("clir.alignment.fertility.model:Ibm3", follows="hmm"),
        "ibm4": Method("clir.alignment.fertility.model:Ibm4", follows="ibm3"),
        "ibm5": Method("clir.alignment.fertility.model:Ibm5", follows="ibm4"),
    }
)

NGRAM_SMOOTHING = MethodTable(
    {
        "modified-kneser-ney": Method("clir.lm.smoothing.modified_kneser_ney:interpolate"),
        "modified-kneser-ney-backoff": Method("clir.lm.smoothing.modified_kneser_ney:back_off"),
        "kneser-ney": Method("clir.lm.smoothing.kneser_ney:smooth"),
        "witten-bell": Method("clir.lm.smoothing.witten_bell:smooth"),
        "katz": Method("clir.lm.smoothing.katz:with_good_turing"),
        "katz-absolute": Method("clir.lm.smoothing.katz:with_absolute_discounts"),
        "absolute-discounting": Method("clir.lm.smoothing.absolute:smooth"),
        "recursive": Method("clir.lm.smoothing.recursive:smooth"),
        "linear": Method("clir.lm.smoothing.linear:smooth"),
        "good-turing": Method("clir.lm.smoothing.good_turing:smooth"),
        "deleted-estimation": Method("clir.lm.smoothing.deleted_estimation:smooth"),
        "add-alpha": Method("clir.lm.smoothing.additive:add_alpha"),
        "add-one": Method("clir.lm.smoothing.additive:add_one"),
        "maximum-likelihood": Method("clir.lm.smoothing.maximum_likelihood:smooth"),
    }
)
