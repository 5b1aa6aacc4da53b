"""Reads a measure as ir-measures spells it, such as `P(rel=2)@5`, or as trec_eval does, such as `ndcg_cut.10`."""

import ast
import inspect
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from clir.errors import ClirError, did_you_mean
from clir.evaluation import formulas
from clir.evaluation.formulas import Judged

# Each key lists the names of one measure. The first is the one that messages use.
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
_GEOMETRIC_NAMES = {name.lower() for names in _GEOMETRIC for name in names.split()}
_CUTOFFS = "5,10,15,20,30,100,200,500,1000"
_RECALL_LEVELS = ",".join(f"{level / 10:.2f}" for level in range(11))
# As in trec_eval, these names stand for several measures.
_SEVERAL = {
    "ndcg_cut": f"ndcg_cut.{_CUTOFFS}",
    "map_cut": f"map_cut.{_CUTOFFS}",
    "relative_P": f"relative_P.{_CUTOFFS}",
    "iprec_at_recall": f"iprec_at_recall.{_RECALL_LEVELS}",
    "official": f"num_q num_ret num_rel num_rel_ret map gm_map Rprec bpref recip_rank iprec_at_recall P.{_CUTOFFS}",
}
# Matches a name with several cutoffs, as in P.5,10.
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
# Its groups are the name, any arguments in brackets, and any cutoff after `@`, `.` or `_`.
_SPELLING = re.compile(r"\s*(\w+?)\s*(\(.*\))?\s*(?:(?:@\s*|[._](?=\d))(.*))?", re.DOTALL)


def _is_number(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


def _are_gains(value: object) -> bool:
    if not isinstance(value, dict):
        return False
    return all(_is_number(grade, -1e9, 1e9) and _is_number(gain, -1e9, 1e9) for grade, gain in value.items())


class _Rule(NamedTuple):
    expected: str
    allows: Callable[[Any], bool]


_WHOLE = _Rule("a whole number of at least 1", lambda value: type(value) is int and 0 < value < 2**31)
_SHARE = _Rule("a number from 0 to 1", lambda value: _is_number(value, 0, 1))
_SWITCH = _Rule("True or False", lambda value: isinstance(value, bool))
_RULES: dict[str, _Rule] = {
    "cutoff": _WHOLE,
    "rel": _WHOLE,
    "recall": _SHARE,
    "p": _SHARE,
    "judged_only": _SWITCH,
    "relative": _SWITCH,
    "beta": _Rule("a number of at least 0", lambda value: _is_number(value, 0, 1e9)),
    "dcg": _Rule("'log2' or 'exp-log2'", lambda value: value in ("log2", "exp-log2")),
    "gains": _Rule("a gain for each grade, as in {1: 1, 2: 3}", _are_gains),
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
    """Returns the measures that a name stands for, such as P_5 and P_10 for `P.5,10`. Each is checked."""
    if spelled in _SEVERAL:
        return [single for part in _SEVERAL[spelled].split() for single in single_measures(part)]
    singles = [spelled]
    match = _LISTED.fullmatch(spelled)
    if match:
        name, cutoffs = match.groups()
        singles = [f"{name}_{cutoff}" for cutoff in cutoffs.split(",")]
    for single in singles:
        parse_measure(single)
    return singles


def parse_measure(spelled: str) -> Measure:
    match = _SPELLING.fullmatch(spelled)
    if not match:
        raise _not_known(spelled, spelled)
    name, bracketed, suffix = match.groups()
    formula = _FORMULAS.get(name.lower())
    if not formula:
        raise _not_known(name, spelled)

    # A formula's first parameter is the topic.
    parameters = list(inspect.signature(formula).parameters.values())[1:]
    keys = [parameter.name for parameter in parameters]
    arguments = _arguments(bracketed, suffix, keys, spelled)
    allowed_keys = [*keys, "judged_only"]
    for key, value in arguments.items():
        if key not in allowed_keys:
            raise ClirError(f"in {spelled}, {name} has no {key}. It takes {', '.join(allowed_keys)}.")
        rule = _RULES[key]
        if not rule.allows(value):
            raise ClirError(f"in {spelled}, {key} cannot be {value!r}. Give {rule.expected}.")
    for parameter in parameters:
        if parameter.default is parameter.empty and parameter.name not in arguments:
            example = 10 if parameter.name == "cutoff" else 0.5
            raise ClirError(f"{spelled} needs a {parameter.name}. Write it as in {name}@{example}.")

    judged_only = arguments.pop("judged_only", False)
    return Measure(
        partial(formula, **arguments),
        judged_only,
        is_count=formula in _COUNTS.values(),
        is_geometric=name.lower() in _GEOMETRIC_NAMES,
    )


def _arguments(bracketed: str | None, suffix: str | None, keys: list[str], spelled: str) -> dict[str, Any]:
    """Returns a measure's arguments by name. In `P(rel=2)@5`, `bracketed` is "(rel=2)" and `suffix` is "5"."""
    try:
        call = ast.parse(f"measure{bracketed or '()'}", mode="eval").body
        if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)) or call.args:
            raise ValueError
        arguments = {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in call.keywords}
        if suffix is not None:
            suffix_key = next((key for key in keys if key in ("recall", "beta")), "cutoff")
            arguments[suffix_key] = ast.literal_eval(suffix)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise ClirError(f"the measure {spelled} cannot be read. Write it as in nDCG@10 or 'P(rel=2)@5'.") from None
    return arguments


def _not_known(name: str, spelled: str) -> ClirError:
    for names, reason in _NOT_COMPUTED.items():
        if name.lower() in names.lower().split():
            return ClirError(f"{name} {reason}")
    known = [names.split()[0] for names in _EVERY]
    return ClirError(f"unknown measure {spelled}.{did_you_mean(name, known)} The measures are {', '.join(known)}.")
