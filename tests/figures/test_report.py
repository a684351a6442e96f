import re
from dataclasses import replace
from urllib.parse import unquote

import pytest
from lxml import html

from msrecon.errors import InputError
from msrecon.figures import report
from msrecon.figures.entry import ReportEntry
from msrecon.figures.evidence_plot import plot_evidence
from msrecon.inference.settings import Settings
from msrecon.model.cleavage import Cleavage
from msrecon.model.result import Contig, Difference, Reconstruction, consensus
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import simulate_spectrum
from tests.figures.entries import MARKUP, partial
from tests.proteins import UBIQUITIN, random_protein

FAILED = Reconstruction(status="failed", method="binary", reason=f"no {MARKUP}")


def written(tmp_path, entries):
    report.write_report(tmp_path / "page.html", entries)
    return html.parse(tmp_path / "page.html").getroot()


def test_the_page_grades_residues_and_scores_them_beside_a_control(page_file):
    page = html.parse(page_file).getroot().get_element_by_id("result-1")
    residues = page.xpath(".//*[@class='sequence']//i")
    assert "".join(one.text for one in residues) == UBIQUITIN[:30] + UBIQUITIN[40:] + "WW"
    assert [one.get("class") for one in residues[27:30] + residues[-1:]] == [
        "a",
        "b",
        "c",
        "d wrong",
    ]
    assert page.xpath("//tr[td='Recall']/td/text()") == ["Recall", f"{66 / 76:.3f}", "0.000"]
    counts = re.search(r"explains ([\d,]+) of .* would explain (\d+)", page.text_content())
    assert int(counts[1].replace(",", "")) > 3 * int(counts[2])


def test_text_stays_text_and_nothing_is_fetched(page_file):
    page = html.parse(page_file).getroot()
    assert MARKUP in page.findtext(".//h2")
    assert len(page.xpath("//head/script")) == 1 and not page.xpath("//link | //script[@src]")
    for data in page.xpath("//body//script"):
        assert data.get("type") == "application/gzip" and re.fullmatch(r"[\w+/=]+", data.text)
    kinds = {re.split("[-;]", link)[0] for _, _, link, _ in page.iterlinks()}
    assert kinds == {"#result", "data:image/png", "data:text/plain"}
    assert page.xpath("//img/@src")[0].startswith("data:image/png;base64,")


def test_a_title_stays_one_word_of_a_fasta_header(tmp_path):
    result = partial(Contig("GAVLK", (1.0,) * 5, template="a\n>b"))
    page = written(tmp_path, ReportEntry(title="../x\r\n>y %41#\udcff", result=result))
    [link] = page.xpath("//a[@download]")
    header, sequence = unquote(link.get("href").partition(",")[2]).splitlines()
    assert header.split()[0].startswith(">../x_>y_%41#") and "template=a >b" in header
    assert (sequence, link.get("download")) == ("GAVLK", "x_y_41.fasta")


def whole(status, *sequences):
    contigs = (consensus(sequences),)
    return Reconstruction(status=status, method="binary", sequences=sequences, contigs=contigs)


def checked(*differences):
    contig = Contig("GAVLK", (1.0,) * 4 + (0.2,), template="t", confirmed=(True,) * 4 + (False,))
    names = ("position", "expected", "found", "confidence")
    found = (Difference(template="t", **dict(zip(names, one, strict=True))) for one in differences)
    return replace(partial(contig), differences=tuple(found), directed=True)


@pytest.mark.parametrize(
    ("result", "headline", "more"),
    [
        (whole("unique", "GAVLK"), "The whole sequence was read: 5 residues.", "is undetermined"),
        (
            whole("ambiguous", "GAVLK", "KLAVG"),
            "2 whole sequences fit, and the data do not tell which.",
            "3 of 5 residues have a confidence of 0.95 or more",
        ),
        (
            partial(Contig("GAVLK", (0.6,) * 5)),
            "A partial reading: 1 stretch with 5 residues, none confident.",
            "about 2 may be wrong",
        ),
        (
            partial(Contig("GAVLK", (1.0,) * 5, whole=True), Contig("WWF", (1.0, 0.9499, 0.5))),
            "The reading holds 1 whole chain and 1 stretch with 8 residues, 6 confident.",
            "forwards and reversed",
        ),
        (
            checked(),
            "The masses confirm 4 of 5 residues, and show no difference from the template.",
            "may have been missed",
        ),
        (
            checked((2, "S", "A", 0.99), (4, "W", "L", 0.7)),
            "The masses confirm 4 of 5 residues, and show 1 confident difference and "
            "1 possible difference from the template.",
            "the template's letter stands",
        ),
        (FAILED, "No sequence could be read.", "Check that the masses are monoisotopic"),
    ],
)
def test_the_verdict_claims_what_the_result_does(tmp_path, monkeypatch, result, headline, more):
    monkeypatch.setattr(report, "MAX_REPORT_FIGURES", 0)
    page = written(tmp_path, ReportEntry(title="t", result=result, spectrum=Spectrum([500.0])))
    [verdict] = page.find_class("verdict")
    assert verdict.getprevious().tag == "h2" and verdict.findtext("p") == headline
    assert more in verdict.text_content()


def test_differences_stand_at_their_residues_of_the_sample(tmp_path):
    # The template is MMGSLKW.
    changes = (1, "MM", "", 1), (4, "S", "A", 1), (5, "", "V", 0.9996), (7, "W", "", 1)
    page = written(tmp_path, ReportEntry(title="t", result=checked(*changes)))
    marks = [(one.text, one.get("data-was")) for one in page.find_class("sequence")[0][0]]
    assert marks == [
        (None, "MM"), ("G", None), ("A", "S"), ("V", "+"), ("L", None), ("K", None), (None, "W"),
    ]  # fmt: skip
    assert page.xpath("//td/button/text()") == ["G1", "A2", "V3", "K5"]
    assert "0.999" in page.xpath("//tr[td='insertion']/td/text()")


def test_another_answer_is_compared_the_way_round_that_differs_less(tmp_path):
    page = written(tmp_path, ReportEntry(title="t", result=whole("ambiguous", "GAVLK", "KLAVG")))
    assert page.xpath("//li/div/text()") == ["It has VA for AV at 2–3, once reversed."]


def test_a_ladder_has_a_flag_at_each_bond_with_an_ion(page_file):
    [sequence] = (
        html.parse(page_file).getroot().get_element_by_id("result-2").find_class("sequence")
    )
    marks = (one.text or {"N": "]", "C": "["}[one.get("class")] for one in sequence.iter("i", "b"))
    assert "".join(marks) == "G]A[]S[P[]V"


def test_failed_results_and_multisets_share_a_page(tmp_path):
    strings = ("<&<<&&<&", "<&&<&<<&")
    ambiguous = Reconstruction(
        status="ambiguous", method="binary", sequences=strings, contigs=(consensus(strings),)
    )
    entries = [
        ReportEntry(title="empty", result=FAILED, spectrum=Spectrum([]), reference="PEPTK"),
        ReportEntry(title="table", result=ambiguous, reference="&&&&&&"),
    ]
    page = written(tmp_path, entries)
    assert page.xpath("//a[not(@download)]/@href") == ["#result-1", "#result-2"]
    assert f"No {MARKUP}." in page.get_element_by_id("result-1").text_content()
    second = page.get_element_by_id("result-2")
    assert second.xpath(".//li/code/text()") == [strings[1]]
    assert "is not in the reference" in second.text_content()
    assert not second.xpath(".//img")


def test_of_many_results_all_are_listed_and_the_longest_shown(tmp_path, monkeypatch, entry):
    monkeypatch.setattr(report, "MAX_REPORT_SECTIONS", 2)
    monkeypatch.setattr(report, "MAX_REPORT_FIGURES", 0)
    page = written(tmp_path, [replace(entry, result=FAILED)] * 4 + [entry])
    assert len(page.xpath("//section[1]//tr[td]")) == 5
    assert page.xpath("//section/@id") == ["result-1", "result-5"]
    assert not page.xpath("//img")


def test_a_batch_keeps_the_peaks_of_its_longest_results_within_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MAX_REPORT_FIGURES", 0)
    monkeypatch.setattr(report, "MAX_REPORT_BATCH_PEAKS", 4)
    results = (partial(Contig("G" * size, (1.0,) * size)) for size in (6, 5, 7))
    entries = [ReportEntry(title="t", result=one, spectrum=Spectrum([75, 99])) for one in results]
    page = written(tmp_path, entries)
    assert page.xpath("//section[.//canvas]/@id") == ["result-1", "result-3"]
    without = page.get_element_by_id("result-2").text_content()
    assert "The peaks are left out" in without and "explains" not in without


def test_a_long_protein_gives_a_small_page(tmp_path):
    protein = random_protein(3000, 1)
    spectrum = simulate_spectrum(protein, p=0.4, seed=1)
    result = partial(Contig(protein, (1.0,) * 3000))
    page = written(tmp_path, [ReportEntry(title="long", result=result, spectrum=spectrum)])
    assert len(spectrum) > 100_000
    assert len(page.xpath("//*[@class='sequence']//i")) == 3000
    assert (tmp_path / "page.html").stat().st_size < 1_000_000


def test_a_ladder_without_intensities_is_plotted(tmp_path, entry):
    cleavage = Cleavage.preset("etd")
    ladder = replace(
        entry,
        result=partial(Contig(UBIQUITIN[:30], (1.0,) * 30, offset_da=0.0)),
        spectrum=Spectrum(simulate_spectrum(UBIQUITIN, p=0.01, seed=1, cleavage=cleavage).masses),
        settings=Settings(cleavage=cleavage),
    )
    plot_evidence(ladder).savefig(tmp_path / "ladder.svg")
    assert "Fragment map" in (tmp_path / "ladder.svg").read_text()
    with pytest.raises(InputError, match="no spectrum to plot"):
        plot_evidence(replace(entry, spectrum=None))
