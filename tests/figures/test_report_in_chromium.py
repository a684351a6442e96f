import re
import shutil

import numpy as np
import pytest

from msrecon.formats.fasta import read_fasta
from msrecon.inference.evidence import assign_peaks
from tests.figures.chromium import Chromium
from tests.figures.entries import MARKUP
from tests.proteins import UBIQUITIN

CANVAS, RESIDUES = "#result-1 canvas", "#result-1 .sequence i"
EXPLAINED, CHOSEN = (0x00, 0x72, 0xB2), (0xD5, 0x5E, 0x00)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not on PATH")
    with Chromium(program, tmp_path_factory.mktemp("profile")) as started:
        started.attach()
        yield started


@pytest.fixture
def page(browser, page_file):
    """The report, which must neither complain nor fetch anything while it is used."""
    browser.open(page_file)
    browser.until(lambda: len(browser.texts(".ready")) == 2)
    yield browser
    assert browser.complaints() == []
    asked = {one["request"]["url"] for one in browser.said("Network.requestWillBeSent")}
    assert {url for url in asked if not url.startswith("data:")} == {page_file.as_uri()}


def readout(page, result=1):
    return page.texts(f"#result-{result} output")[0]


def shown_range(page):
    page.mouse("Moved", {"x": 1, "y": 1})
    return np.array(re.fullmatch(r"(\S+) to (\S+) Da", readout(page)).groups(), float)


def pixels(page, colour):
    """Counted in a copy, as Chromium complains if one canvas is read twice."""
    word = int.from_bytes(bytes([*colour, 255]), "little")
    count = f"""{{
        const copy = new OffscreenCanvas(it.width, it.height).getContext("2d");
        copy.drawImage(it, 0, 0);
        const values = new Uint32Array(copy.getImageData(0, 0, it.width, it.height).data.buffer);
        return values.filter((value) => value === {word}).length;
    }}"""
    return page.each(CANVAS, count)[0]


def test_the_spectrum_zooms_by_drag_wheel_and_keys(page, entry):
    whole = shown_range(page)
    assert whole[0] < entry.spectrum.masses[0] and entry.spectrum.masses[-1] < whole[1]
    assert pixels(page, EXPLAINED) > 5_000

    page.drag(page.place(CANVAS, across=0.5), page.place(CANVAS, across=0.25))
    dragged = shown_range(page)
    assert (dragged - whole[0]) / np.ptp(whole) == pytest.approx([0.2, 0.47], abs=0.02)
    page.press("+", "ArrowRight")
    assert shown_range(page) == pytest.approx(
        dragged[0] + np.ptp(dragged) * np.array([0.35, 0.85]), abs=0.02
    )
    page.press("0")
    assert (shown_range(page) == whole).all()

    page.mouse("Wheel", page.place(CANVAS), deltaX=0, deltaY=-200)
    page.until(lambda: np.ptp(shown_range(page)) < np.ptp(whole))
    assert np.ptp(shown_range(page)) == pytest.approx(np.ptp(whole) / 2, abs=0.02)
    page.click("#result-1 [name=reset]")
    assert (shown_range(page) == whole).all()


def test_a_chosen_residue_shows_its_confidence_rivals_and_peaks(page, entry):
    assert pixels(page, CHOSEN) == 0
    page.click(RESIDUES, 27)
    page.press("ArrowRight")
    assert page.texts("#result-1 [role=status] > *")[:2] == ["K29 Stretch 1", "Confidence: 0.960"]
    assert pixels(page, CHOSEN) > 500
    rivals, listed = page.each(
        "#result-1 aside table",
        "[...it.rows].slice(1).map((row) => [...row.cells].map((cell) => cell.textContent))",
    )
    assert ["AK at 28", "KA"] in [row[:2] for row in rivals if int(row[2]) > 5 + int(row[3])]
    table = assign_peaks(entry.spectrum, entry.result).to_table().filter(contig=1)
    beside = [
        (f"{row['first']}–{row['last']}", row["mass"], row["error_ppm"])
        for row in table.iter_rows(named=True)
        if row["first"] in (29, 30) or row["last"] in (28, 29)
    ]
    assert len(listed) > 50
    for row, (label, mass, error) in zip(sorted(listed), sorted(beside), strict=True):
        assert (row[0], float(row[1])) == (label, pytest.approx(mass, abs=1e-4))
        assert float(row[2].replace("−", "-")) == pytest.approx(error, abs=0.006)

    # Picking a listed peak centres it, where the pointer then finds it.
    page.click("#result-1 aside button")
    page.mouse("Moved", {"x": 1, "y": 1})
    centre = page.place(CANVAS)
    page.mouse("Moved", {**centre, "x": centre["x"] + 21})
    label, mass, error, _ = listed[0]
    first, last = map(int, label.split("–"))
    piece = UBIQUITIN[first - 1 : last]
    assert readout(page).startswith(f"{mass} Da, intensity ")
    assert readout(page).endswith(f": {piece} (Stretch 1, {label}), {error} ppm.")
    assert "".join(page.texts(".piece")) == piece

    page.click("#result-1 [name=doubt]")
    assert page.texts(".chosen") == ["I"]
    page.click(RESIDUES, 0)
    page.press("Escape")
    assert (page.texts(".chosen"), pixels(page, CHOSEN)) == ([], 0)


def test_the_labels_of_the_spectrum_say_which_stretch_a_piece_is_of(page):
    record = """{
        const [pen, written] = [it.getContext("2d"), []];
        pen.fillText = (text) => written.push(text);
        it.dispatchEvent(new MouseEvent("dblclick"));
        return written;
    }"""
    labels = [text for text in page.each(CANVAS, record)[0] if "–" in text]
    assert labels
    assert all(re.fullmatch(r"\([12]\) \d+–\d+", text) for text in labels)


def test_a_ladder_names_its_ions_and_a_users_text_stays_text(page):
    page.click("#result-2 .sequence i", 1)
    assert page.texts("#result-2 aside h3") == [f"A2 {MARKUP}"]
    assert page.texts("#result-2 aside button") == ["b1", "b2", "y3"]
    page.click("#result-2 aside button", 1)
    page.each("#result-2 canvas", "it.focus()")
    page.press("ArrowUp")
    assert re.fullmatch(r"214\.1317 Da: PV \(y2\), .0\.00 ppm\.", readout(page, 2))


def test_the_sequence_is_copied_and_saved(page, entry, tmp_path):
    page.call(
        "Browser.grantPermissions", permissions=["clipboardReadWrite", "clipboardSanitizedWrite"]
    )
    page.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    page.click("#result-1 [name=copy]", 1)
    page.until(lambda: "Copied" in page.texts("[name=copy]"))
    assert page.evaluate("navigator.clipboard.readText()") == entry.result.contigs[1].sequence

    page.click("#result-1 [download]")
    [saved] = page.until(lambda: [one for one in tmp_path.glob("*.fasta") if one.stat().st_size])
    found = [one.sequence for one in read_fasta(saved)]
    assert found == [contig.sequence for contig in entry.result.contigs]
    assert saved.read_text().startswith(f">{MARKUP.replace(' ', '_')}|stretch1 status=partial ")


def test_a_narrow_page_without_scripts_shows_the_verdict_and_the_figure(browser, page_file):
    browser.open(page_file, width=400, scripts=False)
    is_seen = "it.checkVisibility() && it.getBoundingClientRect().right <= 400"
    assert (
        browser.each("#result-1 :is(.verdict, .stretches, [download], img)", is_seen) == [True] * 4
    )
    assert browser.each("img", "it.naturalWidth > 1000") == [True]
    assert browser.each(RESIDUES, "getComputedStyle(it).backgroundColor")[0] == "rgb(165, 211, 240)"
    assert set(browser.each("canvas, aside, .tools button", "it.checkVisibility()")) == {False}
    assert browser.evaluate("document.documentElement.scrollWidth") <= 400
