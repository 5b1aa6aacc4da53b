"""A comparison as one HTML file, which needs no network and runs no script."""

import re
from collections.abc import Sequence
from importlib.resources import files

import jinja2

import clir
from clir.evaluation.comparison import Comparison
from clir.experiments.findings import Findings
from clir.experiments.losses.tables import worst_of
from clir.experiments.plan import Plan
from clir.experiments.report.changes import most_changed
from clir.experiments.report.charts import Chart, difference_bars
from clir.experiments.report.curves import learning_curves, precision_curves, sweeps
from clir.experiments.report.effects import interactions, main_effects
from clir.experiments.report.failures import worst_topics
from clir.experiments.report.inputs import own_inputs, shared_inputs
from clir.experiments.report.inspection import Inspector
from clir.experiments.resources import Resources
from clir.experiments.rows import VariantRow
from clir.experiments.stages import TOP_HITS
from clir.formats.experiment.variants import MERGED, name_of

# Topics may hold these, and HTML may not.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def render_report(findings: Findings, plan: Plan, rows: Sequence[VariantRow], resources: Resources) -> str:
    comparison = findings.comparison
    experiment = plan.experiment
    inspector = Inspector(plan, resources)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string((files(__name__) / "report.html.jinja").read_text("utf-8"))
    measure = inspector.measure
    baseline = next(row for row in rows if row.variant.name == experiment.baseline)
    others = [row for row in rows if row is not baseline]
    plain_searches = [row for row in rows if row.variant.is_search and not row.variant.material.documents]
    doc_langs = list(dict.fromkeys(lang for task in plan.tasks for lang in task.doc_langs))
    is_merged = MERGED in comparison.columns and len(doc_langs) > 1

    lender = plain_searches[0] if plain_searches else None
    failures = {baseline.variant.name: worst_topics(baseline, lender, inspector)}
    changes = {}
    # Each row is finished before the next, since only one engine is kept open.
    for row in others:
        failures[row.variant.name] = worst_topics(row, lender, inspector)
        changes[row.variant.name] = most_changed(baseline, row, inspector)
    worst_by_cause = {}
    for name in experiment.attributed:
        losses = [loss for loss in findings.losses if loss.variant == name]
        worst_by_cause[name] = worst_of(losses, measure)

    page = template.render(
        version=clir.__version__,
        experiment=experiment,
        measure=measure,
        doc_langs=doc_langs,
        columns=comparison.columns,
        rows=rows,
        merged=[row for row in plain_searches if is_merged and not row.folds],
        is_merged=is_merged,
        systems=findings.systems,
        effects=findings.effects,
        main_effects=list(main_effects(comparison)),
        interactions=list(interactions(comparison)),
        causes=findings.causes,
        worst_by_cause=worst_by_cause,
        has_zeros=any(task.absent & task.qrels.keys() for task in plan.tasks),
        curves=precision_curves(comparison, rows),
        sweeps=list(sweeps(comparison, rows)),
        learning=list(learning_curves(comparison, rows)),
        bars=_bars(comparison, measure),
        top_hits=TOP_HITS,
        failures=failures,
        changes=changes,
        inputs=shared_inputs(experiment),
        own_inputs=lambda variant: own_inputs(variant, experiment),
        name_of=name_of,
    )
    return _CONTROL.sub(" ", page)


def _bars(comparison: Comparison, measure: str) -> dict[str, Chart]:
    """Returns a chart of each row's differences from the baseline, all on one scale."""
    differences = {}
    for system, difference in zip(comparison.systems, comparison.differences(measure, comparison.main), strict=True):
        if difference:
            differences[system.name] = difference.by_topic
    reach = max((float(abs(by_topic).max()) for by_topic in differences.values()), default=0)
    return {name: difference_bars(by_topic, reach, measure) for name, by_topic in differences.items()}
