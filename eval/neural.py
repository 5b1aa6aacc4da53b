"""Prints the neural tables of docs/results.md: `python eval/neural.py DATA`, after `pip install '.[neural]'`."""

from dense import report_approximate, report_cost, report_merged
from networks import report_disambiguation, report_perplexity
from reranking import report_best, report_cross_encoder, report_query_time
from workbench import print_reports

REPORTS = {
    "merged": report_merged,
    "approximate": report_approximate,
    "cost": report_cost,
    "cross-encoder": report_cross_encoder,
    "best": report_best,
    "query-time": report_query_time,
    "disambiguation": report_disambiguation,
    "perplexity": report_perplexity,
}

if __name__ == "__main__":
    print_reports(REPORTS, __doc__)
