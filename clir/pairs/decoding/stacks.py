"""The stack decoder: a beam of partial translations for each number of words covered (Koehn, 2004)."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from clir.lm.steps import Steps, step
from clir.pairs.decoding.corpus import LONGEST_PHRASE
from clir.runtime.arrays import Floats, Ints, Longs, offsets_of
from clir.runtime.kernels import kernel, leaf_kernel

# The columns of a state: the first word that is not covered, a bit for each covered word from there on, the end of the
# last phrase, and then the language model's history.
_GAP, _MASK, _END, _HISTORY = range(4)
# So many extensions are scored in full for each place in the beam.
_TRIALS = 8


class Options(NamedTuple):
    """Holds the translations of each span of a sentence, best estimate first.

    Those of the n words from i on are the rows from `offsets[i * LONGEST_PHRASE + n - 1]` up to the next offset.
    """

    offsets: Longs
    words: Ints
    sizes: Longs
    scores: Floats  # without the language model and jumps: in a column each for coming in order and out of order
    estimates: Floats  # with the language model's score of the words by themselves


class StackRules(NamedTuple):
    distortion_limit: int
    jump_cost: float  # for each word passed over
    lm_weight: float


class _Stack(NamedTuple):
    """Holds the hypotheses that cover so many words, and the arcs into them.

    Hypotheses are numbered through all the stacks.
    """

    states: Longs
    scores: Floats
    arcs: Longs  # rows of the hypothesis reached, the one extended, and the option
    arc_scores: Floats  # of the best path that ends with each


def search(options: Options, lm: Steps, rules: StackRules, beam: int) -> Iterator[tuple[float, list[int]]]:
    """Yields the score and the options of each complete path that the beams kept, best first."""
    length = len(options.offsets) // LONGEST_PHRASE
    future = _future_scores(options, length)
    first = np.append(np.zeros(_HISTORY, np.int64), lm.opening())
    stacks = [_Stack(first[None], np.zeros(1), np.empty((0, 3), np.int64), np.empty(0))]
    for covered in range(1, length + 1):
        recent = stacks[-LONGEST_PHRASE:]
        bounds = offsets_of([len(stack.scores) for stack in stacks])
        # A hypothesis from k stacks back needs a phrase of k words to reach this one.
        sizes = np.arange(len(recent), 0, -1).repeat(np.diff(bounds)[-LONGEST_PHRASE:])
        states = np.concatenate([stack.states for stack in recent])
        scores = np.concatenate([stack.scores for stack in recent])
        states, scores, rests, arcs = _extend(states, scores, sizes, options, future, lm, rules, _TRIALS * beam)
        if covered == length:
            states[:] = 0
        # Those that agree in their state have the same future, so the best stands for all.
        order = np.argsort(-scores - rests, kind="stable")
        keys = np.ascontiguousarray(states[order]).view(f"V{states.strides[0]}").ravel()
        _, best, groups = np.unique(keys, return_index=True, return_inverse=True)
        kept = order[np.sort(best)[:beam]]
        ranks = best.argsort().argsort()[groups]
        order = order[ranks < beam]
        ranks = ranks[ranks < beam]
        reached = bounds[-1] + ranks
        extended = bounds[-1 - len(recent)] + arcs[order, 0]
        arcs = np.column_stack([reached, extended, arcs[order, 1]])
        stacks.append(_Stack(states[kept], scores[kept], arcs, scores[order]))
    return _best_paths(
        np.concatenate([stack.scores for stack in stacks]),
        np.concatenate([stack.arcs for stack in stacks]),
        np.concatenate([stack.arc_scores for stack in stacks]),
    )


def _best_paths(scores: Floats, arcs: Longs, arc_scores: Floats) -> Iterator[tuple[float, list[int]]]:
    """Yields the score and the options of each path, by A* from the last hypothesis backwards.

    The best score up to each hypothesis is an exact estimate.
    """
    order = np.argsort(arcs[:, 0], kind="stable")
    losses = (scores[arcs[:, 0]] - arc_scores)[order]
    arcs = arcs[order]
    bounds = np.searchsorted(arcs[:, 0], np.arange(len(scores) + 1))
    ties = count(0, -1)
    waiting: list[tuple[float, int, int, list[int]]] = [(0.0, next(ties), bounds[-2], [])]
    while waiting:
        loss, _, arc, after = heapq.heappop(waiting)
        reached, extended, option = arcs[arc].tolist()
        if arc + 1 < bounds[reached + 1]:
            heapq.heappush(waiting, (loss - losses[arc] + losses[arc + 1], next(ties), arc + 1, after))
        if extended:
            heapq.heappush(waiting, (loss, next(ties), bounds[extended], [option, *after]))
        else:
            yield float(scores[-1] - loss), [option, *after]


@kernel
def _future_scores(options: Options, length: int) -> Floats:
    """Returns at [i, j] the best sum of estimates with which the words from i up to j can be covered."""
    future = np.zeros((length + 1, length + 1))
    for stop in range(1, length + 1):
        for start in range(stop - 1, -1, -1):
            future[start, stop] = -np.inf
            for size in range(1, min(LONGEST_PHRASE, stop - start) + 1):
                span = start * LONGEST_PHRASE + size - 1
                if options.offsets[span] < options.offsets[span + 1]:
                    score = options.estimates[options.offsets[span]] + future[start + size, stop]
                    future[start, stop] = max(future[start, stop], score)
    return future


@leaf_kernel
def _covering(gap: int, mask: int, start: int, size: int) -> tuple[int, int]:
    """Returns the gap and the mask of a state after it covers `size` more words from `start` on."""
    mask |= ((1 << size) - 1) << (start - gap)
    while mask & 1:
        gap += 1
        mask >>= 1
    return gap, mask


@leaf_kernel
def _rest(gap: int, mask: int, end: int, future: Floats, jump_cost: float) -> float:
    """Returns an estimate for the words that are left, and for the jump to the first of them."""
    total = -jump_cost * abs(end - gap)
    start = gap
    place = gap
    while mask:
        if mask & 1:
            total += future[start, place]
            start = place + 1
        place += 1
        mask >>= 1
    return float(total + future[start, -1])


@kernel
def _extend(
    states: Longs,
    scores: Floats,
    sizes: Longs,
    options: Options,
    future: Floats,
    lm: Steps,
    rules: StackRules,
    trials: int,
) -> tuple[Longs, Floats, Floats, Longs]:
    """Tries the most promising ways to add a phrase of `sizes[h]` words to each hypothesis h.

    Gives their states, their scores, the estimates of the rest, and rows of h and the option. A phrase that leaves a
    gap must end within the distortion limit of it, so that every hypothesis can be completed.
    """
    length = len(future) - 1
    limit = rules.distortion_limit
    possible = 0
    waiting = [(0.0, 0, 0, 0) for _ in range(0)]  # an empty list whose type Numba can tell
    for h, size in enumerate(sizes):
        gap = states[h, _GAP]
        mask = states[h, _MASK]
        end = states[h, _END]
        last_start = min(max(gap, gap + limit - size), length - size)
        for start in range(gap, last_start + 1):
            span = start * LONGEST_PHRASE + size - 1
            option = options.offsets[span]
            last = options.offsets[span + 1]
            overlap = (mask >> (start - gap)) & ((1 << size) - 1)
            if option < last and abs(start - end) <= limit and not overlap:
                new_gap, new_mask = _covering(gap, mask, start, size)
                rest = _rest(new_gap, new_mask, start + size, future, rules.jump_cost)
                promise = scores[h] - rules.jump_cost * abs(start - end) + options.estimates[option] + rest
                waiting.append((-promise, h, start, option))
                possible += last - option
    heapq.heapify(waiting)
    trials = min(trials, possible)
    reached = np.empty((trials, states.shape[1]), np.int64)
    arcs = np.empty((trials, 2), np.int64)
    totals = np.empty(trials)
    rests = np.empty(trials)
    for trial in range(trials):
        cost, h, start, option = heapq.heappop(waiting)
        if option + 1 < options.offsets[start * LONGEST_PHRASE + sizes[h]]:
            next_cost = cost + options.estimates[option] - options.estimates[option + 1]
            heapq.heappush(waiting, (next_cost, h, start, option + 1))
        gap, mask = _covering(states[h, _GAP], states[h, _MASK], start, sizes[h])
        state = reached[trial]
        jump = abs(start - states[h, _END])
        state[_GAP] = gap
        state[_MASK] = mask
        state[_END] = start + sizes[h]
        for column in range(_HISTORY, len(state)):
            state[column] = states[h, column]
        lm_log = 0.0
        for at in range(options.sizes[option]):
            lm_log += step(lm, state[_HISTORY:], options.words[option, at])
        if gap == length:
            lm_log += step(lm, state[_HISTORY:], lm.end)
        without_lm = options.scores[option, min(jump, 1)] - rules.jump_cost * jump
        totals[trial] = scores[h] + without_lm + rules.lm_weight * lm_log
        rests[trial] = _rest(gap, mask, state[_END], future, rules.jump_cost) if gap < length else 0.0
        arcs[trial, 0] = h
        arcs[trial, 1] = option
    return reached, totals, rests, arcs
