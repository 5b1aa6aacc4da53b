"""Reads a measure as ir-measures spells it, such as `P(rel=2)@5`, or as trec_eval does, such as `ndcg_cut.10`."""

import ast
import inspect
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from clir.errors import ClirError, did_you_mean
from clir.evaluation import formulas
from clir.evaluation.formulas import Judged

_COUNTS: dict[str, Callable[..., float]] = {
    "NumQ num_q": formulas.topic_count,
    "NumRel num_rel": formulas.relevant_count,
    "NumRet num_ret": formulas.retrieved_count,
    "NumRelRet num_rel_ret": partial(formulas.retrieved_count, rel=1),
    "num_nonrel_judged_ret": formulas.retrieved_non_relevant_count,
}
_MEANS: dict[str, Callable[..., float]] = {
    "MAP AP map_cut": formulas.average_precision,
    "nDCG ndcg_cut": formulas.ndcg,
    "P Precision": formulas.precision,
    "R Recall": formulas.recall,
    "RR MRR recip_rank": formulas.reciprocal_rank,
    "Rprec": formulas.r_precision,
    "Success": formulas.success,
    "IPrec iprec_at_recall": formulas.interpolated_precision,
    "11pt_avg": formulas.eleven_point_precision,
    "relative_P": formulas.relative_precision,
    "ERR": formulas.expected_reciprocal_rank,
    "RBP": formulas.rank_biased_precision,
    "Bpref": formulas.bpref,
    "infAP": formulas.inferred_average_precision,
    "Judged": formulas.judged_share,
    "SetP set_P": formulas.set_precision,
    "SetRelP set_relative_P": partial(formulas.set_precision, relative=True),
    "SetR set_recall": formulas.set_recall,
    "SetF set_F": formulas.set_f,
    "SetAP set_map": formulas.set_average_precision,
}
_GEOMETRIC: dict[str, Callable[..., float]] = {"GMAP gm_map": formulas.average_precision, "gm_bpref": formulas.bpref}
_EVERY = _MEANS | _GEOMETRIC | _COUNTS
_FORMULAS = {name.lower(): formula for names, formula in _EVERY.items() for name in names.split()}
_CUTOFFS = "5,10,15,20,30,100,200,500,1000"
# As in trec_eval, these names stand for several measures.
_SEVERAL = {
    **{name: f"{name}.{_CUTOFFS}" for name in ("ndcg_cut", "map_cut", "relative_P")},
    "iprec_at_recall": f"iprec_at_recall.{','.join(f'{level / 10:.2f}' for level in range(11))}",
    "official": f"num_q num_ret num_rel num_rel_ret map gm_map Rprec bpref recip_rank iprec_at_recall P.{_CUTOFFS}",
}
_LISTED = re.compile(r"(\w+)\.([\d.]+(?:,[\d.]+)+)")
_LEAST_IN_A_GEOMETRIC_MEAN = 1e-5
_NOT_COMPUTED = {
    "alpha_nDCG α_nDCG alpha_DCG α_DCG ERR_IA nERR_IA AP_IA MAP_IA P_IA NRBP nNRBP StRecall": (
        "needs judgments by subtopic, which clir does not read. Give the run to ir-measures."
    ),
    "Accuracy BPM Compat INST INSQ NERR8 NERR9 NERR10 NERR11 SDCG": (
        "is a measure of ir-measures that clir does not compute. Give the run to ir-measures."
    ),
    "G binG ndcg_rel Rndcg Rprec_mult utility": (
        "is a measure of trec_eval that clir does not compute. Give the run to trec_eval."
    ),
}
_SPELLING = re.compile(r"\s*(\w+?)\s*(\(.*\))?\s*(?:(?:@\s*|[._](?=\d))(.*))?", re.DOTALL)


def _is_number(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


def _are_gains(value: object) -> bool:
    return isinstance(value, dict) and all(_is_number(each, -1e9, 1e9) for each in (*value, *value.values()))


_Rule = tuple[str, Callable[[Any], bool]]
_WHOLE: _Rule = "a whole number of at least 1", lambda value: type(value) is int and 0 < value < 2**31
_SHARE: _Rule = "a number from 0 to 1", lambda value: _is_number(value, 0, 1)
_SWITCH: _Rule = "True or False", lambda value: isinstance(value, bool)
_RULES: dict[str, _Rule] = {
    "cutoff": _WHOLE,
    "rel": _WHOLE,
    "recall": _SHARE,
    "p": _SHARE,
    "judged_only": _SWITCH,
    "relative": _SWITCH,
    "beta": ("a number of at least 0", lambda value: _is_number(value, 0, 1e9)),
    "dcg": ("'log2' or 'exp-log2'", lambda value: value in ("log2", "exp-log2")),
    "gains": ("a gain for each grade, as in {1: 1, 2: 3}", _are_gains),
}


@dataclass(frozen=True)
class Measure:
    formula: Callable[[Judged], float]
    judged_only: bool = False
    is_count: bool = False  # and so summed over topics, not averaged
    is_geometric: bool = False  # and so a topic's value is a logarithm

    def of(self, topic: Judged) -> float:
        value = float(self.formula(topic.condensed() if self.judged_only else topic))
        return math.log(max(value, _LEAST_IN_A_GEOMETRIC_MEAN)) if self.is_geometric else value

    def from_mean(self, mean: float) -> float:
        return math.exp(mean) if self.is_geometric else mean


def single_measures(spelled: str) -> list[str]:
    """Those that a name stands for, such as P_5 and P_10 for `P.5,10`. Each is checked."""
    if spelled in _SEVERAL:
        return [single for part in _SEVERAL[spelled].split() for single in single_measures(part)]
    found = _LISTED.fullmatch(spelled)
    each = [f"{found[1]}_{last}" for last in found[2].split(",")] if found else [spelled]
    list(map(parse_measure, each))
    return each


def parse_measure(spelled: str) -> Measure:
    found = _SPELLING.fullmatch(spelled)
    name, listed, last = found.groups() if found else (spelled, None, None)
    formula = _FORMULAS.get(name.lower())
    if not formula:
        raise _not_known(name, spelled)
    parameters = list(inspect.signature(formula).parameters.values())[1:]
    names = [parameter.name for parameter in parameters]
    given = _arguments(listed, last, names, spelled)
    for key, value in given.items():
        if key not in (*names, "judged_only"):
            raise ClirError(f"in {spelled}, {name} has no {key}. It takes {', '.join([*names, 'judged_only'])}.")
        if not _RULES[key][1](value):
            raise ClirError(f"in {spelled}, {key} cannot be {value!r}. Give {_RULES[key][0]}.")
    for key in (each.name for each in parameters if each.default is each.empty and each.name not in given):
        raise ClirError(f"{spelled} needs a {key}. Write it as in {name}@{10 if key == 'cutoff' else 0.5}.")
    judged_only = given.pop("judged_only", False)
    is_geometric = name.lower() in " ".join(_GEOMETRIC).lower().split()
    return Measure(partial(formula, **given), judged_only, formula in _COUNTS.values(), is_geometric)


def _arguments(listed: str | None, last: str | None, names: list[str], spelled: str) -> dict[str, Any]:
    """`listed` is what stands in brackets, and `last` what follows the `@`."""
    try:
        call = ast.parse(f"measure{listed or '()'}", mode="eval").body
        if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)) or call.args:
            raise ValueError
        given = {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in call.keywords}
        if last is not None:
            given[next((name for name in names if name in ("recall", "beta")), "cutoff")] = ast.literal_eval(last)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise ClirError(f"the measure {spelled} cannot be read. Write it as in nDCG@10 or 'P(rel=2)@5'.") from None
    return given


def _not_known(name: str, spelled: str) -> ClirError:
    for names, reason in _NOT_COMPUTED.items():
        if name.lower() in names.lower().split():
            return ClirError(f"{name} {reason}")
    known = [names.split()[0] for names in _EVERY]
    return ClirError(f"unknown measure {spelled}.{did_you_mean(name, known)} The measures are {', '.join(known)}.")
