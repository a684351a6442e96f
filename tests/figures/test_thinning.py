import numpy as np

from msrecon.figures.page.thinning import thinned
from msrecon.inference.evidence import assign_peaks


def test_a_small_spectrum_is_kept_whole(entry):
    evidence = assign_peaks(entry.spectrum, entry.result)
    peaks, rows = thinned(evidence, max(len(evidence), len(entry.spectrum)))
    assert (len(peaks), len(rows)) == (len(entry.spectrum), len(evidence))


def test_every_bond_keeps_a_match_and_no_kept_peak_loses_its_explanation(entry):
    evidence = assign_peaks(entry.spectrum, entry.result)
    peaks, rows = thinned(evidence, 100)
    assert len(peaks) <= 200 < len(entry.spectrum) and len(rows) <= 200 < len(evidence)
    assert set(evidence.peak[rows]) == set(peaks[evidence.explained[peaks]])
    assert not evidence.explained[peaks].all()
    for contig in (0, 1):
        own, cuts = evidence.cuts(contig)
        assert set(cuts[np.isin(own, rows)]) == set(cuts)
