"""What came of one spectrum or multiset, in words."""

from msrecon.cli.batch import Outcome
from msrecon.cli.comparison import Comparison
from msrecon.cli.text.chain_text import chain_rows, claims_text
from msrecon.cli.text.layout import Row, counted, render
from msrecon.cli.text.result_text import caveats, peak_summary, result_rows, score_text
from msrecon.formats.scan import Unusable
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum


def outcome_text(outcome: Outcome) -> str:
    """The result in words."""
    data, result = outcome.input.data, outcome.result
    if isinstance(data, Spectrum):
        held = "Spectrum", peak_summary(data.masses)
    elif isinstance(data, Unusable):
        held = "Spectrum", "unusable"
    else:
        held = "Multiset", counted(int(data.counts.sum()), "substring")
    return render(
        [
            ("Input", outcome.input.title),
            held,
            *result_rows(result),
            *(comparison_rows(outcome.comparison, result) if outcome.comparison else ()),
            ("Note", caveats(result, from_masses=isinstance(data, Spectrum))),
        ]
    )


def comparison_rows(comparison: Comparison, result: Reconstruction) -> list[Row]:
    """The score against all the references if the result holds several, else against the best."""
    together = comparison.all_chains if len(comparison.shown) > 1 else None
    scored = together or comparison.best
    return [
        ("Reference", "" if together else comparison.name),
        ("Match", claims_text(scored.score, result)),
        ("Shuffled", score_text(scored.control)),
        *chain_rows(scored.score),
    ]
