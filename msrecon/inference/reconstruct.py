"""The one way in: choose a method for the data, run it, and record why."""

from __future__ import annotations

import warnings
from dataclasses import replace

from msrecon.errors import InputError, InputWarning
from msrecon.inference.complete.route import (
    reconstruct_complete,
    reconstruct_counts,
    reconstruct_multiset,
)
from msrecon.inference.settings import Settings
from msrecon.inference.specificity import too_specific
from msrecon.model.fields import choice
from msrecon.model.fragments import CompositionCounts
from msrecon.model.result import METHODS, Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent
from msrecon.strings.multiset import Multiset

_COMPLETE = "the composition multiset is complete"
_P_SLACK = 1.5  # the factor by which an estimate may differ from the stated p without remark


def reconstruct(
    data: Spectrum | Multiset | CompositionCounts,
    settings: Settings | None = None,
    *,
    method: str = "auto",
    progress: Progress = silent,
) -> Reconstruction:
    """The sequence behind a spectrum, a composition multiset, or pieces counted by composition.

    Parameters
    ----------
    settings
        What is known of the experiment. The rest is estimated from the data.
    method
        ``binary``, ``backtrack`` and ``factor`` need every piece; ``assemble`` needs masses.
        ``auto`` is ``binary`` when the multiset is complete, and ``assemble`` otherwise.

    Returns
    -------
    Reconstruction
        Data that support no sequence give the status ``failed``, not an exception.
    """
    settings, method = settings or Settings(), choice(method, "method", METHODS)
    if not isinstance(data, Spectrum):
        result = _from_compositions(data, settings, method)
    elif method == "auto":
        result = _automatic(data, settings, progress)
    elif method == "assemble":
        result = _assemble(data, settings, progress)
    elif settings.cleavage.is_ladder:
        raise InputError(f"a {settings.cleavage.name} ladder has no multiset: use method assemble")
    else:
        result = reconstruct_complete(data, settings, method=method)
    _remark_on_p(result, settings)
    is_open = isinstance(data, Spectrum) and result.status != "unique"
    if is_open and (cause := too_specific(settings.cleavage)):
        result = replace(
            result, reason=f"{cause}. The search adds: {result.reason}" if result.reason else cause
        )
    return replace(result, settings={**settings.to_dict(), "method": method})


def _remark_on_p(result: Reconstruction, settings: Settings) -> None:
    stated, found = settings.p, result.estimates.get("p")
    is_comparable = result.contigs and settings.cleavage.is_uniform
    if is_comparable and stated and found and not 1 / _P_SLACK < found / stated < _P_SLACK:
        remark = f"the data give p = {found:.2g}, not the stated {stated:g}"
        warnings.warn(remark, InputWarning, stacklevel=3)


def _from_compositions(
    data: Multiset | CompositionCounts, settings: Settings, method: str
) -> Reconstruction:
    if method == "assemble":
        raise InputError("assembly works on masses, and these are compositions: use method binary")
    solver = "binary" if method == "auto" else method
    if isinstance(data, Multiset):
        result = reconstruct_multiset(data, method=solver)
    elif isinstance(data, CompositionCounts):
        result = reconstruct_counts(data, settings, method=solver)
    else:
        raise InputError(f"cannot reconstruct from a {type(data).__name__}: give a Spectrum")
    why = _COMPLETE if result.sequences else "there are no masses to assemble"
    return replace(result, method_reason=why if method == "auto" else None)


def _automatic(spectrum: Spectrum, settings: Settings, progress: Progress) -> Reconstruction:
    if not settings.cleavage.is_uniform:
        why = f"{settings.cleavage.name} cleavage does not give the complete multiset"
        return replace(_assemble(spectrum, settings, progress), method_reason=why)
    progress("Assigning compositions", None)
    complete = reconstruct_complete(spectrum, settings)
    if complete.status != "failed":
        return replace(complete, method_reason=_COMPLETE)
    result, why = _assemble(spectrum, settings, progress), complete.reason or ""
    # The figures after the colon are rough, and assembly has better ones unless it failed.
    return replace(result, method_reason=why.partition(": ")[0] if result.contigs else why)


def _assemble(spectrum: Spectrum, settings: Settings, progress: Progress) -> Reconstruction:
    """Each search is imported only when it runs, as the paper's route needs neither."""
    if settings.cleavage.is_ladder:
        from msrecon.inference.ladder.read import read_ladder

        return read_ladder(spectrum, settings, progress=progress)
    from msrecon.inference.assembly.assemble import assemble

    return assemble(spectrum, settings, progress=progress)
