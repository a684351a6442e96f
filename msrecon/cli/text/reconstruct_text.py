"""What came of the spectra and multisets that `reconstruct` was given, in words."""

from collections import Counter
from collections.abc import Collection

from msrecon._plural import counted
from msrecon.cli.batch import InputOutcome
from msrecon.cli.comparison import Comparison
from msrecon.cli.text.answer_text import answer_rows
from msrecon.cli.text.layout import Row, render, under
from msrecon.cli.text.match_text import chain_rows, match_text, recall_text
from msrecon.cli.text.method_text import method_rows, peak_summary
from msrecon.cli.text.trust_text import remedy_texts, trust_rows
from msrecon.formats.scan import Unusable
from msrecon.model.reasons import sentence
from msrecon.model.result import Reconstruction, Status
from msrecon.model.spectrum import Spectrum

_INSPECT = "Run msrecon inspect on the file, to see how it is read."
_SETTINGS = "Check that --cleavage, --polymer and --mass-type suit the sample."
_ACTIVATION = (
    "This is an MS/MS scan, but it was read as pieces cut in solution. If it holds fragment ions, "
    "state --cleavage cid (also for HCD), etd or ethcd."
)
_REPORT = "Add --report report.html to see the peaks behind each residue."


def outcome_text(outcome: InputOutcome, flags: Collection[str], *, has_report: bool) -> str:
    """The answer, how far to trust it and what to try next; then how it was found."""
    data, result, title = outcome.input.data, outcome.result, outcome.input.title
    if isinstance(data, Unusable):
        why = "Why", sentence(result.reason or "")
        return render([*answer_rows(result, title=title), why, ("Next", _INSPECT)])
    if isinstance(data, Spectrum):
        from_masses, held = True, ("Spectrum", peak_summary(data.masses))
    else:
        from_masses, held = False, ("Multiset", counted(int(data.counts.sum()), "substring"))
    steps = remedy_texts(result, flags, from_masses=from_masses)
    if isinstance(data, Spectrum) and data.precursor_mass and _is_uniform(result):
        steps = [_ACTIVATION]
    elif not result.contigs:
        steps += [_SETTINGS * (from_masses and not steps), _INSPECT]
    elif from_masses and not has_report:
        steps.append(_REPORT)
    return render(
        [
            *answer_rows(result, title=title),
            *(comparison_rows(outcome.comparison, result) if outcome.comparison else ()),
            *trust_rows(result, from_masses=from_masses),
            *under("Next", steps),
        ],
        [held, *method_rows(result)],
    )


def _is_uniform(result: Reconstruction) -> bool:
    return not result.sequences and result.settings.get("cleavage") == "uniform"


def comparison_rows(comparison: Comparison, result: Reconstruction) -> list[Row]:
    """The score against all the references if the result holds several, else against the best."""
    together = comparison.all_chains if len(comparison.shown) > 1 else None
    scored = together or comparison.best
    return [
        ("Reference", "" if together else comparison.name),
        ("Match", match_text(scored.score, result)),
        *chain_rows(scored.score),
        ("By chance", f"{recall_text(scored.control)}, if the reference is shuffled"),
    ]


def totals_text(statuses: Counter[Status]) -> str:
    """How many of several results have each status."""
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    return render([("In all", f"{counted(statuses.total(), 'result')}: {counts}")])
