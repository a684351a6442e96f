"""What assembly needs, by simulation.

Trials that miss are the slow ones, so each search starts where assembly works and walks outward
until it stops working. Single trials find that edge, and only the edge gets every replicate.

It finds a p that works, lowers the amount at that p, and then steps down and up in p. A walk ends
at the first setting that can no longer reach the target, or whose 95% interval of recall lies below
it. So the ends of the range and the amount are confirmed, and the values between are taken to work.

Once some trials have met the target, one that takes 15 times their median time, and at least 3 s,
is stopped and counted as a miss. That can only make the advice more cautious.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import takewhile

from msrecon.errors import InputError
from msrecon.limits import MAX_MOLECULES
from msrecon.study.plan.advice import Advice
from msrecon.study.plan.bench import Bench, Goal, OutOfTimeError, Setting
from msrecon.study.sweep.worker import trial_data

_AMPLE = 1e12
_AMOUNTS = [a * 10.0**k for k in range(1, 19) for a in (1, 3) if a * 10**k <= MAX_MOLECULES]
_NEARLY_FULL = 0.95  # of a list's peaks; lists of one setting differ by a few percent


def plan_assembly(
    bench: Bench, goal: Goal, ps: Sequence[float], aim: float, at_hand: float
) -> Advice:
    """Advice from simulated trials.

    Parameters
    ----------
    ps
        The values of p to try, in rising order.
    aim
        Of those that work, the nearest to this is recommended.
    """
    by_preference = sorted(ps, key=lambda p: abs(p - aim))
    best, note = None, None
    try:
        bench.begin("Finding a p that works", 0.0)
        amounts = [at_hand, _AMPLE] if at_hand < _AMPLE else [at_hand]
        settings = ((p, amount) for amount in amounts for p in by_preference)
        if best := next(filter(bench.confirms, settings), None):
            bench.begin("Finding the least amount", 0.25)
            _walk(bench, *_less_sample(bench, best, above=at_hand if best[1] > at_hand else 0))
        if best and best[1] == at_hand:
            bench.begin("Finding the lowest p", 0.5)
            _walk(bench, [(p, at_hand) for p in reversed(ps) if p < best[0]])
            bench.begin("Finding the highest p", 0.75)
            _walk(bench, [(p, at_hand) for p in ps if p > best[0]])
        if not best:
            note = f"no setting that was tried gave {goal}"
            if goal.metric == "exact" and _nearest_miss(bench):
                note += "; --metric recall plans for a share of the residues instead"
    except OutOfTimeError:
        note = "time ran out before any setting was shown to work"
        if best:
            note = "time ran out: less sample, or a wider range of p, may work too"
    if not best:
        return Advice(p=_nearest_miss(bench), note=note, rates=bench.rates())
    working = list(filter(bench.works, bench.tried()))
    with_what_is_at_hand = [p for p, amount in working if amount == at_hand]
    needed = min(amount for p, amount in working if p == best[0])
    return Advice(
        p_range=(min(with_what_is_at_hand), max(with_what_is_at_hand))
        if with_what_is_at_hand
        else None,
        p=best[0],
        molecules_needed=needed if math.isfinite(needed) else None,
        note=note,
        rates=bench.rates(),
    )


def _walk(bench: Bench, settings: Sequence[Setting], start: int = 0) -> None:
    """Go on from `start` while the settings promise, then back until one is confirmed."""
    reached = start + len(list(takewhile(bench.promises, settings[start:])))
    next(filter(bench.confirms, reversed(settings[:reached])), None)


def _less_sample(bench: Bench, best: Setting, *, above: float) -> tuple[list[Setting], int]:
    """Ever smaller amounts, and the place of the first that shortens the list.

    Less sample does no harm until peaks go missing, and a simulation alone shows when they do.
    """

    def peaks(setting: Setting) -> int:
        bench.seconds_left()
        trial = bench.trial(setting, 0)
        try:
            return len(trial_data(trial.truth, trial.conditions, trial.seed))
        except InputError:  # past a limit, which its trial will report
            return 0

    p, amount = best
    settings = [(p, less) for less in reversed(_AMOUNTS) if above < less < amount]
    enough = _NEARLY_FULL * peaks((p, min(amount, _AMPLE)))
    return settings, bisect_left(settings, True, key=lambda setting: peaks(setting) < enough)


def _nearest_miss(bench: Bench) -> float | None:
    """The p that came closest, if anything was read at all."""
    found = [setting for setting in bench.tried() if bench.mean(setting, "recall") > 0]
    ranked = sorted(found, key=lambda setting: (bench.mean(setting), bench.mean(setting, "recall")))
    return ranked[-1][0] if ranked else None
