"""The one way in: choose a method for the data, run it, and record why."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace

from msrecon.errors import InputError, InputWarning, LimitError
from msrecon.inference.complete.route import (
    reconstruct_complete,
    reconstruct_counts,
    reconstruct_multiset,
)
from msrecon.inference.deadline import Deadline
from msrecon.inference.evidence import assign_peaks
from msrecon.inference.joint import as_one_list, merged_ladders
from msrecon.inference.settings import Settings
from msrecon.inference.specificity import too_specific
from msrecon.limits import MAX_JOINT_RUNS, MAX_TIME_LIMIT_S
from msrecon.model.fields import choice, number
from msrecon.model.fragments import CompositionCounts
from msrecon.model.result import METHODS, Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent
from msrecon.strings.multiset import Multiset

_COMPLETE = "every piece is present"
_TRY_TEMPLATE = (
    "protease digests seldom hold enough to read a sequence from nothing, but they can check one: "
    "try a related sequence as a template"
)
_P_SLACK = 1.5  # the factor by which an estimate may differ from the stated p without remark


def reconstruct(
    data: Spectrum | Sequence[Spectrum] | Multiset | CompositionCounts,
    settings: Settings | None = None,
    *,
    method: str = "auto",
    progress: Progress = silent,
    time_limit_s: float | None = None,
) -> Reconstruction:
    """The sequence behind a spectrum, a composition multiset, or pieces counted by composition.

    Parameters
    ----------
    data
        A list of spectra is read jointly, as runs of one sample.
    settings
        What is known of the experiment. The rest is estimated from the data.
    method
        ``binary``, ``backtrack`` and ``factor`` need every piece. ``assemble`` takes masses, or a
        multiset with substrings missing or wrong. ``auto`` is ``binary`` when the multiset is
        complete, and else assembles the masses if there are any.
    progress
        Called with the name of a stage, and the share that is done or None.
    time_limit_s
        The search ends by then and returns what is supported so far. Compilation does not count,
        and the methods that need every piece are not interrupted.

    Returns
    -------
    Reconstruction
        Data that support no sequence give the status ``failed``, not an exception.
    """
    settings, method = settings or Settings(), choice(method, "method", METHODS)
    if time_limit_s is not None:
        time_limit_s = number(time_limit_s, "the time limit", low=1e-3, high=MAX_TIME_LIMIT_S)
    deadline = Deadline(time_limit_s)
    if isinstance(data, Multiset | CompositionCounts):
        result = _from_compositions(data, settings, method, deadline, progress)
    else:
        with deadline.running():
            result = _from_masses(_as_runs(data), settings, method, deadline, progress)
    _remark_on_p(result, settings)
    if deadline.was_reached:
        late = f"the time limit of {time_limit_s:g} s ran out mid-search: try a longer time limit"
        result = replace(result, reason="; ".join(filter(None, (late, result.reason))))
    if result.status == "unique":
        result = replace(result, contigs=tuple(replace(c, whole=True) for c in result.contigs))
    return replace(result, settings={**settings.to_dict(), "method": method})


def _as_runs(data: object) -> list[Spectrum]:
    given = [data] if isinstance(data, Spectrum) else data
    if isinstance(given, str) or not isinstance(given, Sequence):
        raise InputError(f"cannot reconstruct from a {type(data).__name__}: give a Spectrum")
    runs = [one for one in given if isinstance(one, Spectrum)]
    if not 0 < len(runs) == len(given):
        raise InputError("a joint reading takes one or more spectra, and nothing else")
    if len(runs) > MAX_JOINT_RUNS:
        raise LimitError(
            f"a joint reading is past the limit of {MAX_JOINT_RUNS} spectra: "
            "try merging the scans of each run"
        )
    return runs


def _from_masses(
    runs: list[Spectrum], settings: Settings, method: str, deadline: Deadline, progress: Progress
) -> Reconstruction:
    if method == "auto":
        result = _automatic(runs, settings, deadline, progress)
    elif method == "assemble":
        result = _assemble(runs, settings, deadline, progress)
    elif need := _needs_assembly(runs, settings):
        raise InputError(f"method {method} does not apply, because {need}: use method assemble")
    elif settings.cleavage.is_ladder:
        raise InputError(f"a {settings.cleavage.name} ladder has no multiset: use method assemble")
    else:
        result = reconstruct_complete(runs[0], settings, method=method)
    if result.status == "unique" or settings.template:
        return result
    cleavage = settings.cleavage
    reasons = too_specific(cleavage), result.reason, _TRY_TEMPLATE * cleavage.is_protease
    return replace(result, reason="; ".join(filter(None, reasons)) or result.reason)


def _needs_assembly(runs: list[Spectrum], settings: Settings) -> str | None:
    if settings.template:
        return "a template was given"
    return "several runs are read jointly" if len(runs) > 1 else None


def _remark_on_p(result: Reconstruction, settings: Settings) -> None:
    stated, found = settings.p, result.estimates.get("p")
    is_comparable = result.contigs and settings.cleavage.is_uniform
    if is_comparable and stated and found and not 1 / _P_SLACK < found / stated < _P_SLACK:
        remark = f"the data give p = {found:.2g}, not the stated {stated:g}"
        warnings.warn(remark, InputWarning, stacklevel=3)


def _from_compositions(
    data: Multiset | CompositionCounts,
    settings: Settings,
    method: str,
    deadline: Deadline,
    progress: Progress,
) -> Reconstruction:
    if settings.template:
        raise InputError("a template is checked against masses, and these are compositions")
    if method == "assemble":
        if not isinstance(data, Multiset):
            raise InputError(
                "assembly takes masses or a multiset, and these are counts of pieces: "
                "use method binary"
            )
        from msrecon.inference.damaged.likeliest import reconstruct_damaged

        with deadline.running():
            return reconstruct_damaged(data, deadline, progress)
    solver = "binary" if method == "auto" else method
    if isinstance(data, Multiset):
        result = reconstruct_multiset(data, method=solver)
        if not result.sequences and data.length:
            advice = "try assembly, which finds the likeliest string despite lost or wrong entries"
            result = replace(result, reason=f"{result.reason}; {advice}")
    else:
        result = reconstruct_counts(data, settings, method=solver)
    why = _COMPLETE if result.sequences else "compositions are taken to be exact"
    return replace(result, method_reason=why if method == "auto" else None)


def _automatic(
    runs: list[Spectrum], settings: Settings, deadline: Deadline, progress: Progress
) -> Reconstruction:
    name, is_ladder = settings.cleavage.name, settings.cleavage.is_ladder
    uneven = f"{name} gives ladders of ions" if is_ladder else f"{name} cuts bonds unevenly"
    if why := _needs_assembly(runs, settings) or uneven * (not settings.cleavage.is_uniform):
        return replace(_assemble(runs, settings, deadline, progress), method_reason=why)
    progress("Assigning compositions", None)
    complete = reconstruct_complete(runs[0], settings)
    if complete.status != "failed":
        return replace(complete, method_reason=_COMPLETE)
    result, why = _assemble(runs, settings, deadline, progress), complete.reason or ""
    # The figures after the colon are rough, and assembly has better ones unless it failed.
    return replace(result, method_reason=why.partition(": ")[0] if result.contigs else why)


def _assemble(
    runs: list[Spectrum], settings: Settings, deadline: Deadline, progress: Progress
) -> Reconstruction:
    """Each search is imported only when it runs, as the paper's route needs neither."""
    if settings.ladders and settings.template:
        from msrecon.inference.template.check_ladder import check_ladder

        result = check_ladder(
            merged_ladders(runs, settings.tolerance), settings, deadline, progress
        )
    elif settings.ladders:
        from msrecon.inference.ladder.read_ladder import read_ladder

        result = read_ladder(merged_ladders(runs, settings.tolerance), settings, deadline, progress)
    elif settings.template:
        from msrecon.inference.template.check_pieces import check_runs

        result = check_runs(runs, settings, deadline, progress)
    else:
        from msrecon.inference.assembly.assemble import assemble

        result = assemble(runs, settings, deadline, progress)
    # The report counts in the same way. The paper's route explains every peak or gives no answer.
    peaks = as_one_list(runs, result, settings)
    explained = int(assign_peaks(peaks, result, settings).explained.sum())
    counts = {"peaks": len(peaks), "explained_peaks": explained}
    return replace(result, estimates={**result.estimates, **counts})
