import numpy as np

from msrecon import ReportEntry, Settings, Spectrum, plot_evidence, reconstruct
from msrecon.chemistry.protein import parse_protein
from tests.inference.ladder.test_read_ladder import MASS, PEPTIDE, ladder, tag


def drawn(spectrum, settings):
    result = reconstruct(spectrum, settings)
    entry = ReportEntry(title="scan", result=result, spectrum=spectrum, settings=settings)
    flags, ions, _ = plot_evidence(entry).axes
    return flags, {text.get_text(): text.get_position()[0] for text in ions.texts}


def test_flags_stand_at_the_bonds_of_their_ions_and_labels_at_their_masses():
    b, y = ladder(ions="b", without=(3, 11, 12)), ladder(ions="y", without=(5, 11, 12))
    flags, labels = drawn(Spectrum(np.r_[b, y]), Settings(cleavage="cid", intact_mass=MASS))
    words = [text.get_text() for text in flags.texts]
    assert "".join(word for word in words if word.isalpha()) == PEPTIDE[:10] + PEPTIDE[13:]
    assert f"{parse_protein(PEPTIDE).residue_masses()[10:13].sum():.2f}" in words

    lines = flags.collections[0].get_segments()  # the gap is three cells wide, as its residues are
    up, down = ({line[0, 0] for line in lines if line[1, 1] * side > 0} for side in (-1, 1))
    bonds = set(range(1, len(PEPTIDE))) - {11, 12}
    assert (up, down) == (bonds - {3}, bonds - {5})
    assert (labels["b1"], labels["y2"]) == (b[0], y[-2])
    assert any(label.startswith("b 2:") for label in labels)


def test_a_stretch_of_unknown_direction_says_so():
    flags, labels = drawn(Spectrum(tag("by")), Settings(cleavage="cid"))
    assert "1, may be reversed" in [text.get_text() for text in flags.texts]
    assert labels and all(":" in label for label in labels)
