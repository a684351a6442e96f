import pytest

from msrecon.chemistry.masses import WATER
from msrecon.chemistry.protein import parse_protein
from msrecon.figures import report
from msrecon.figures.entry import ReportEntry
from msrecon.inference.settings import Settings
from msrecon.model.result import Contig
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import simulate_spectrum
from tests.figures.entries import MARKUP, partial
from tests.proteins import UBIQUITIN


@pytest.fixture(scope="session")
def entry():
    contigs = (
        Contig(UBIQUITIN[:30], (1.0,) * 28 + (0.96, 0.9)),
        Contig(UBIQUITIN[40:] + "WW", (1.0,) * 36 + (0.5, 0.5)),
    )
    spectrum = simulate_spectrum(UBIQUITIN, p=0.2, molecules=1e4, seed=1)
    return ReportEntry(
        title=MARKUP,
        result=partial(*contigs),
        spectrum=spectrum,
        reference=UBIQUITIN,
        details={MARKUP: MARKUP},
    )


@pytest.fixture(scope="session")
def ladder_entry():
    """It has b1, b2, b4, y1, y2 and y3, without intensities, and an awkwardly named template."""
    residues = parse_protein("GASPV").residue_masses()
    b, y = residues.cumsum()[[0, 1, 3]], residues[::-1].cumsum()[:3] + WATER
    contig = Contig("GASPV", (1.0,) * 5, offset_da=0.0, template=MARKUP, confirmed=(True,) * 5)
    return ReportEntry(
        title="ladder",
        result=partial(contig),
        spectrum=Spectrum([*b, *y]),
        settings=Settings(cleavage="cid", intact_mass=residues.sum() + WATER),
    )


@pytest.fixture(scope="session")
def page_file(entry, ladder_entry, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report, "MAX_REPORT_FIGURES", 1)  # they are slow to draw
        report.write_report(path, [entry, ladder_entry])
    return path
