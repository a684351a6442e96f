"""From counts of pieces to the composition multiset, with the end effects taken out exactly."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Ints, sum_by
from msrecon.errors import IncompleteError, InputError
from msrecon.inference.complete.agreement import best_chain, is_varied, lay_out
from msrecon.inference.complete.assign import Assignment
from msrecon.inference.complete.end_pieces import NestedEnds, find_chains
from msrecon.inference.complete.hashing import hash_steps
from msrecon.inference.complete.observation import LEAST_COUNT, CountedCompositions, Observation
from msrecon.inference.complete.rounding import round_counts
from msrecon.inference.complete.shortfall import (
    ALL_CUT,
    NOTHING_CUT,
    Outline,
    explain,
    one_occurrence,
)
from msrecon.model.counts import expected_internal, expected_terminal
from msrecon.model.fragments import CompositionCounts
from msrecon.strings.multiset import Multiset


def normalize(counts: CompositionCounts | Assignment) -> Multiset:
    """How often each composition occurs in the string that was cut into these pieces.

    The counts may be in any unit. p and the number of molecules follow from them.

    Raises
    ------
    IncompleteError
        If pieces are missing, or the counts are not those of bonds cut alike.
    """
    if isinstance(counts, Assignment):  # its peaks bound the noise, and their shares do not
        return multiset_of(observe(counts.counts, counts.observation.molecule))
    return multiset_of(observe(counts))


def multiset_of(counted: CountedCompositions) -> Multiset:
    """The multiset, if it is complete: each length k must hold n - k + 1 pieces."""
    multiplicities = round_counts(counted)
    if multiplicities is None:
        multiplicities = _multiplicities(counted, _end_pieces(counted))
    length = int(counted.lengths.max())
    held = np.bincount(counted.lengths, multiplicities)[1:]
    if multiplicities.min() < 1 or not np.array_equal(held, np.arange(length, 0, -1)):
        raise _diagnose(counted)
    return Multiset(tuple(counted.observation.steps), counted.compositions, multiplicities)


def observe(counts: CompositionCounts, molecule: float | None = None) -> CountedCompositions:
    """Order the compositions by their hash, and add up repeated rows.

    `molecule` is the most that one molecule can add to a count: by default the smallest count.
    """
    lengths = counts.compositions.sum(axis=1, dtype=np.int64)
    if not (np.isfinite(counts.counts).all() and (counts.counts >= 0).all()):
        raise InputError("counts must be finite and not negative")
    if not counts.counts.any():
        raise IncompleteError("no pieces were counted", stage="compositions")
    if counts.compositions.min() < 0 or lengths.min() < 1:
        raise InputError("a composition must hold at least one symbol, and none a negative number")
    steps = hash_steps(len(counts.symbols), int(lengths.max()))
    hashes = np.einsum("ij,j->i", counts.compositions, steps)
    weights, first, row = np.unique(hashes, return_index=True, return_inverse=True)
    totals = sum_by(row, counts.counts)
    observation = Observation(
        weights=weights,
        widths=np.zeros(len(weights)),
        counts=totals,
        steps=dict(zip(counts.symbols, steps.tolist(), strict=True)),
        molecule=max(molecule or float(totals.min()), LEAST_COUNT),
    )
    return CountedCompositions(observation, counts.compositions[first], lengths[first])


def _end_pieces(counted: CountedCompositions) -> NestedEnds:
    observation, length = counted.observation, int(counted.lengths.max())
    top = np.bincount(counted.lengths, minlength=length + 1)[::-1][:length]
    if not top.all() or top[0] > 1:
        raise _diagnose(counted)
    chains = find_chains(observation, [length])
    if chains and len(chains) == 1 and is_varied(observation, len(chains[0])):
        return chains[0]
    if chain := best_chain(observation, chains or []):
        return chain
    raise _diagnose(counted)


def _multiplicities(counted: CountedCompositions, chain: NestedEnds) -> Ints:
    """Take out the end pieces, and divide what is left by the count of one internal piece.

    Where a count is too noisy to be rounded, the structure stands in: the composition occurs once
    for each prefix and suffix that make it up to the whole.
    """
    observation, length = counted.observation, len(chain)
    if length != counted.lengths.max() or not observation.molecules:
        raise _diagnose(counted)
    p, lengths = observation.p(length), counted.lengths.astype(float)
    internal = expected_internal(lengths, p, observation.molecules)
    prefixes = chain.prefixes(observation)[1:-1]
    ends = _occurrences(
        counted, observation.bins.find(np.r_[prefixes, observation.total - prefixes])
    )
    left = observation.counts - ends * expected_terminal(lengths, p, observation.molecules)
    whole = counted.lengths == length
    sure = (2 * observation.slack(observation.counts) < internal) & ~whole
    multiplicities: Ints = np.ones(len(lengths), np.int64)
    if not (sure | whole).all():
        multiplicities = _occurrences(counted, lay_out(observation, chain).bin)
    multiplicities[sure] = ends[sure] + np.rint(left[sure] / internal[sure]).astype(np.int64)
    return multiplicities


def _occurrences(counted: CountedCompositions, bins: Ints) -> Ints:
    if bins.min(initial=0) < 0:
        raise _diagnose(counted)
    return np.bincount(bins, minlength=len(counted.lengths))


def _diagnose(counted: CountedCompositions) -> IncompleteError:
    counts = counted.observation.counts
    by_length = np.bincount(counted.lengths, counts, minlength=3)
    pieces, singles, pairs = float(counts.sum()), float(by_length[1]), float(by_length[2])
    if counted.lengths.max() == 1:
        return IncompleteError(ALL_CUT)
    if len(counts) == 1:
        return IncompleteError(NOTHING_CUT)
    # The pairs fall short of q times the singles by one internal pair. That difference is noisy,
    # so the count of a pair that occurs once is better where there is one.
    share = singles / pieces
    p = share - np.sqrt(max(share**2 - (singles - pairs) / pieces, 0.0))
    pair = float((1 - p) * singles - pairs)
    seen = one_occurrence(counts[counted.lengths == 2], counted.observation.molecule)
    outline = Outline.from_totals(pieces, singles, seen if 0.5 * pair < seen < 1.5 * pair else pair)
    return explain(outline, counts, float(counted.lengths.max()))
