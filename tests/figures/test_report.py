import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from lxml import html
from matplotlib.image import imread

from msrecon.errors import InputError
from msrecon.figures import report
from msrecon.figures.entry import ReportEntry
from msrecon.figures.evidence import plot_evidence
from msrecon.inference.settings import Settings
from msrecon.model.cleavage import Cleavage
from msrecon.model.result import Contig, Reconstruction, consensus
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import simulate_spectrum
from tests.proteins import UBIQUITIN, random_protein

MARKUP = '<script>alert("$x$")</script><img src=x>'
FAILED = Reconstruction(status="failed", method="binary", reason=f"no {MARKUP}")


def partial(*contigs):
    return Reconstruction(status="partial", method="assemble", contigs=contigs)


@pytest.fixture(scope="module")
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


@pytest.fixture(scope="module")
def page_file(entry, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    report.write_report(path, [entry])
    return path


def written(tmp_path, entries):
    report.write_report(tmp_path / "page.html", entries)
    return html.parse(tmp_path / "page.html").getroot()


def test_the_page_grades_residues_and_scores_them_beside_a_control(page_file):
    page = html.parse(page_file).getroot()
    residues = page.xpath("//*[@class='sequence']//i")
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
    assert not page.xpath("//script | //link")
    assert [link[:22] for _, _, link, _ in page.iterlinks()] == ["data:image/png;base64,"]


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
    assert page.xpath("//a/@href") == ["#result-1", "#result-2"]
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


def test_chromium_paints_the_sequence_and_the_figure(page_file, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not on PATH")
    quiet = ("gpu", "quic", "background-networking", "component-update", "sync")
    flags = ["--headless", "--no-first-run", *(f"--disable-{part}" for part in quiet)]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    flags += [f"--user-data-dir={tmp_path / 'profile'}", "--window-size=1000,1400"]
    command = [browser, *flags, f"--screenshot={tmp_path / 'page.png'}", page_file.as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=120)

    pixels = np.rint(imread(tmp_path / "page.png")[..., :3] * 255)
    sure_residues, support_bars = (0xA5, 0xD3, 0xF0), (0x00, 0x72, 0xB2)
    for colour in (sure_residues, support_bars):
        assert (pixels == colour).all(axis=-1).sum() > 5_000
