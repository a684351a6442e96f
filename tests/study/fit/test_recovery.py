"""A fit must give back the values that a list was made with."""

import importlib
from dataclasses import replace

import numpy as np
import pytest

import msrecon
from msrecon import Cleavage, InputError, InputWarning, Instrument, LimitError, Spectrum
from tests.proteins import MYOGLOBIN, UBIQUITIN, random_protein

PROTEIN = random_protein(160, 3)
CUTS = Cleavage(
    after={"D": 5, "V": 0.2}, before={"S": 3}, site_scatter=0.5, deamidation=0.4, oxidation=0.1
)
RUN = Instrument(
    error_ppm=2,
    offset_ppm=-8,
    drift_ppm=0.6,
    mass_range_da=(300, 5000),
    intensity_scatter=0.9,
    region_scatter=0.7,
    length_response={3: 0.01, 6: 0.2, 12: 1, 24: 1, 48: 0.1},
    max_peaks=4500,
    false_peaks=0.5,
    satellites={"sodium": 0.1},
    repeats=0.3,
)


def listed(protein=PROTEIN, *, p=0.12, seed=1, cleavage=CUTS, molecules=1e12, **changes):
    how = {"p": p, "seed": seed, "cleavage": cleavage, "molecules": molecules}
    return msrecon.simulate_spectrum(protein, instrument=replace(RUN, **changes), **how)


@pytest.fixture(scope="module", params=["intensities", "masses alone"])
def fitted(request):
    spectrum = listed()
    found = msrecon.fit(
        spectrum if request.param == "intensities" else Spectrum(spectrum.masses), PROTEIN
    )
    assert found.runs["used_intensities"].item() == (request.param == "intensities")
    return found


def test_the_cleavage_is_recovered_from_no_preferences(fitted):
    lab, cleavage = fitted.lab, fitted.lab.cleavage
    logs = [np.log(one.bond_strengths(PROTEIN)) for one in (cleavage, CUTS)]
    assert np.corrcoef(*logs)[0, 1] > 0.85
    rates = [-np.log1p(-p) * np.exp(one.mean()) for p, one in zip((lab.p, 0.12), logs, strict=True)]
    assert rates[0] == pytest.approx(rates[1], rel=0.3)
    assert fitted.runs["p_low"].item() < 0.12 < fitted.runs["p_high"].item()
    assert cleavage.site_scatter == pytest.approx(0.5, abs=0.15)
    assert (cleavage.deamidation, cleavage.oxidation) == pytest.approx((0.4, 0.1), abs=0.04)


def test_the_run_is_recovered(fitted):
    run = fitted.lab.instrument
    assert (run.error_ppm, run.offset_ppm, run.drift_ppm) == pytest.approx((2, -8, 0.6), abs=0.2)
    assert (run.false_peaks, run.repeats) == pytest.approx((0.5, 0.3), abs=0.07)
    assert run.satellites == pytest.approx({"sodium": 0.1}, abs=0.025)
    assert (run.intensity_scatter, run.region_scatter) == pytest.approx((0.9, 0.7), abs=0.25)
    assert run.max_peaks == len(listed())


def test_its_simulations_resemble_the_list(fitted):
    seen = fitted.comparison.filter(statistic="share seen")
    assert (seen["measured"] - seen["simulated"]).abs().mean() < 0.04


def test_chance_matches_do_not_count_as_pieces():
    """Among five foreign masses for each true one, a third of the matches are chance."""
    found = msrecon.fit(Spectrum(listed(false_peaks=5, max_peaks=8000).masses), PROTEIN)
    assert found.lab.instrument.false_peaks == pytest.approx(5, rel=0.15)


def test_a_protease_on_two_modified_chains(tmp_path):
    chains = random_protein(170, 5), random_protein(110, 6)
    (tmp_path / "chains.fasta").write_text(f">heavy\n{chains[0]}\n>light\n{chains[1]}\n")
    enzyme = Cleavage.from_mapping({"preset": "chymotrypsin", "unspecific_cuts": 0.05})
    parts = [
        listed(one.replace("C", "C[+57.021464]"), p=0.5, cleavage=enzyme, max_peaks=8 * len(one))
        for one in chains
    ]
    found = msrecon.fit(
        Spectrum(np.concatenate([part.masses for part in parts])),
        tmp_path / "chains.fasta",
        cleavage="chymotrypsin",
        chemistry=msrecon.Chemistry(fixed=["Carbamidomethyl"]),
    )
    assert found.lab.cleavage.is_protease
    assert set(found.lab.cleavage.favoured().split(" and ")[0][6::3]) == set("FLWY")
    assert found.lab.p == pytest.approx(0.5, abs=0.17)
    assert found.runs["covered"].item() > 0.95


def test_runs_are_calibrated_apart_and_averaged():
    runs = [
        listed(UBIQUITIN, seed=seed, offset_ppm=offset, max_peaks=size)
        for seed, offset, size in ((1, -10, 1500), (2, 6, 2500))
    ]
    found = msrecon.fit(runs, UBIQUITIN)
    assert found.runs["offset_ppm"].to_list() == pytest.approx([-10, 6], abs=0.3)
    assert found.lab.instrument.error_ppm == pytest.approx(2, abs=0.2)
    assert found.lab.instrument.max_peaks == pytest.approx(2000, abs=20)


def test_digests_by_different_enzymes_are_not_averaged_silently():
    enzymes = [Cleavage(after={a: 1, "other": 0.03}) for a in "KE"]
    runs = [listed(MYOGLOBIN, p=0.6, cleavage=one, max_peaks=1200) for one in enzymes]
    with pytest.warns(InputWarning, match="fit each digest on its own"):
        msrecon.fit(runs, MYOGLOBIN)


def test_a_stated_amount_gives_the_sensitivity():
    lab = msrecon.fit(listed(UBIQUITIN, max_peaks=1500), UBIQUITIN, molecules="10pmol").lab
    how = {"p": lab.p, "cleavage": lab.cleavage, "instrument": lab.instrument, "seed": 9}
    full, scarce = (
        len(msrecon.simulate_spectrum(UBIQUITIN, molecules=count, **how)) for count in (6e12, 6e10)
    )
    assert full > 1450
    assert scarce < full / 3


def test_a_list_of_every_piece_gives_p_by_its_intensities():
    protein = UBIQUITIN[:40]
    found = msrecon.fit(msrecon.simulate_spectrum(protein, p=0.25, seed=1), protein)
    assert found.lab.p == pytest.approx(0.25, abs=0.02)


def test_intensities_that_mean_nothing_are_left_out():
    masses = listed(UBIQUITIN, max_peaks=1500).masses
    ranks = np.random.default_rng(1).permutation(len(masses)) + 1.0
    found = msrecon.fit(Spectrum(masses, ranks), UBIQUITIN, p=0.12)
    assert not found.runs["used_intensities"].item()
    assert found.lab.p == 0.12


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_reference_that_is_not_in_the_list_is_refused(seed):
    shuffled = "".join(np.random.default_rng(seed).permutation(list(PROTEIN)))
    with pytest.raises(InputError, match="the reference does not explain these masses"):
        msrecon.fit(listed(), shuffled)


def test_a_reference_with_a_chain_that_is_absent_is_remarked_on():
    with pytest.warns(InputWarning, match=r"cover only \d\d% of the reference"):
        msrecon.fit(listed(UBIQUITIN, max_peaks=1500), [UBIQUITIN, random_protein(90, 1)])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"data": Spectrum([500.0, 600.0])}, InputError, "too small to fit: it has 2 masses"),
        ({"data": []}, InputError, "at least one list"),
        ({"data": [500.0]}, InputError, "cannot fit a float"),
        ({"data": [Spectrum([500.0])] * 51}, LimitError, "--merge-scans"),
        ({"reference": "A" * 2001}, LimitError, "2,001 residues"),
        ({"cleavage": "etd"}, InputError, "etd is a ladder"),
        ({"p": 1}, InputError, "leaves no pieces to fit"),
        ({"molecules": "inf"}, InputError, "must be finite"),
        ({"tolerance": "0ppm"}, LimitError, "from 0.01 to 1,000 ppm"),
        ({"tolerance": "3ppm"}, InputError, "within 3 ppm it matches them no better"),
    ],
)
def test_messages(arguments, error, message):
    with pytest.raises(error, match=message):
        msrecon.fit(**{"data": listed(), "reference": PROTEIN} | arguments)


@pytest.mark.parametrize(("length", "kept", "seed"), [(120, 3000, 1), (220, 7000, 2)])
def test_a_list_that_msrecon_did_not_make(public_data, monkeypatch, length, kept, seed):
    """It has 60% true masses, 2% for each of six satellites, and errors of 0.5 and 1.2 ppm."""
    monkeypatch.syspath_prepend(public_data.parent / "acceptance")
    other, protein = importlib.import_module("laboratory"), random_protein(length, seed)
    masses = other.acid_run(protein, np.random.default_rng(seed), kept)
    lab = msrecon.fit(Spectrum(masses), protein).lab
    run = lab.instrument
    assert (run.offset_ppm, run.error_ppm) == pytest.approx((0.5, 1.2), abs=0.12)
    assert run.error_tails < 0.08
    assert run.false_peaks + sum(run.satellites.values()) == pytest.approx(0.4 / 0.6, abs=0.1)
    assert run.satellites["sodium"] == pytest.approx(0.02 / 0.6, abs=0.015)
    assert lab.cleavage.after["D"] > 3 * lab.cleavage.after["V"]
    how = {"p": lab.p, "cleavage": lab.cleavage, "instrument": run}
    lists = (msrecon.simulate_spectrum(protein, seed=k, **how).masses for k in range(4))
    seen = np.mean([other.likeness(one, protein)["seen"] for one in lists], axis=0)
    assert seen == pytest.approx(other.likeness(masses, protein)["seen"], abs=0.1)


def test_the_shipped_hydrolysate_is_what_a_fit_gives(public_data):
    path = public_data / "measured" / "myoglobin_acid_hydrolysate.txt"
    found, shipped = msrecon.fit(path, MYOGLOBIN, cleavage="acid").lab, "acid-hydrolysate"
    assert found.p == pytest.approx(msrecon.load_lab(shipped).p, rel=0.02)
    assert found.cleavage.after == pytest.approx(msrecon.load_lab(shipped).cleavage.after, rel=0.03)
