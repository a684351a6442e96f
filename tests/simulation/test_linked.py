"""Disulfide-linked pieces, held to a reference that tries every way to cut the molecule."""

import math
from itertools import pairwise, product

import numpy as np
import pytest

from msrecon import Chemistry, Cleavage, Instrument, LimitError, Mixture, simulate_spectrum
from msrecon.chemistry.masses import DEAMIDATION, HYDROGEN, RESIDUE_MASSES, WATER

LYSOZYME = (
    "KVFGRCELAAAMKRHGLDNYRGYSLGNWVCAAKFESNFNTQATNRNTDGSTDYGILQINSRWWCNDGRTPGSRNLCNIPCSALLSSDITAS"
    "VNCAKKIVSDGNGMNAWVAWRNRCKGTDVQAWIRGCRL"
)
MOLECULES = {
    "a loop": Mixture("GACKNCW", disulfides="3-6"),
    "the termini": Mixture("CAKC", disulfides="1-4"),
    "crossed and adjacent": Mixture("ACKCCNFCW", disulfides="2-5,4-8"),
    "nested, and a free C": Mixture("CACKCNCFC", disulfides="1-9,3-7"),
    "like insulin": Mixture(["GCCNCC", "FCKCW"], disulfides="1:2-5,1:3-2:2,1:6-2:4"),
    "three in a row": Mixture(["ACN", "KCGCD", "WC"], disulfides="1:2-2:2,2:4-3:2"),
}
P = 0.3


def every_species(mixture, cleavage):
    """For each way to cut and each connected set of pieces: chance, pieces and mass."""
    chains = [chain.sequence for chain in mixture.chains]
    sites = [(c, at) for c, chain in enumerate(chains) for at in range(1, len(chain))]
    strengths = np.concatenate([cleavage.bond_strengths(chain) for chain in chains])
    chances = (1 - (1 - P) ** strengths).tolist()
    for fates in product((False, True), repeat=len(sites)):
        chance = math.prod(q if cut else 1 - q for q, cut in zip(chances, fates, strict=True))
        cuts = [site for site, cut in zip(sites, fates, strict=True) if cut]
        groups = []
        for c, chain in enumerate(chains):
            edges = [0, *(at for other, at in cuts if other == c), len(chain)]
            groups += [[(c, *span)] for span in pairwise(edges)]
        for bond in mixture.disulfides:
            tied = [group for group in groups if holds(group, bond[0]) or holds(group, bond[1])]
            groups = [g for g in groups if g not in tied] + [[one for g in tied for one in g]]
        for group in groups:
            letters = "".join(chains[c][start:end] for c, start, end in group)
            bonds = sum(holds(group, bond[0]) for bond in mixture.disulfides)
            mass = sum(map(RESIDUE_MASSES.get, letters)) + WATER * len(group) - 2 * HYDROGEN * bonds
            cut_ends = [(start > 0, end < len(chains[c])) for c, start, end in group]
            yield chance, letters, mass, cut_ends


def holds(group, site):
    return any(c + 1 == site.chain and start < site.position <= end for c, start, end in group)


def as_peaks(weighed):
    """Sorted masses and heights, with equal masses added."""
    masses, heights = np.array(sorted(pair for pair in weighed if pair[1] > 0)).T
    first = np.flatnonzero(np.diff(masses, prepend=0) > 1e-6)
    return masses[first], np.add.reduceat(heights, first)


def assert_expected(mixture, weighed, **how):
    masses, heights = as_peaks(weighed)
    spectrum = simulate_spectrum(mixture, p=P, molecules=math.inf, seed=1, **how)
    assert spectrum.masses == pytest.approx(masses, abs=1e-6)
    assert spectrum.intensities == pytest.approx(heights, rel=1e-9)


@pytest.mark.parametrize("name", MOLECULES)
def test_a_digest_is_that_of_the_reference(name):
    species = every_species(MOLECULES[name], Cleavage())
    assert_expected(MOLECULES[name], [(mass, chance) for chance, _, mass, _ in species])


@pytest.mark.parametrize("name", ["crossed and adjacent", "three in a row"])
def test_so_it_is_with_uneven_cuts_side_reactions_and_a_narrow_instrument(name):
    cleavage = Cleavage(after={"K": 4, "N": 0}, deamidation=0.25, min_length=3)
    instrument = Instrument(mass_range_da=(0, 800), length_response={1: 1, 16: 16})
    weighed = []
    for chance, letters, mass, _ in every_species(MOLECULES[name], cleavage):
        forms = [(0, 0.75), (DEAMIDATION, 0.25)] if "N" in letters else [(0, 1)]
        weighed += [
            (mass + shift, chance * share * len(letters))
            for shift, share in forms
            if len(letters) >= 3 and mass + shift <= 800
        ]
    assert_expected(MOLECULES[name], weighed, cleavage=cleavage, instrument=instrument)


@pytest.mark.parametrize("name", MOLECULES)
def test_a_ladder_holds_what_one_cut_sets_free(name):
    cleavage, weighed = Cleavage(ions=("b", "y")), []
    for chance, _, mass, cut_ends in every_species(MOLECULES[name], cleavage):
        if sum(map(sum, cut_ends)) <= 1:
            is_b = any(at_c_side for _, at_c_side in cut_ends)
            weighed.append((mass - WATER * is_b, chance))
    assert_expected(MOLECULES[name], weighed, cleavage=cleavage)


def test_a_cut_inside_a_loop_gives_no_ion():
    how = {"p": 0.1, "seed": 1, "cleavage": Cleavage(ions=("b", "y"))}
    assert len(simulate_spectrum("GAC[#XL1]KNDC[#XL1]W", **how)) == 2 * 3 + 1


def test_the_count_of_a_linked_species_is_binomial():
    mixture, copies, runs = Mixture("ACKWCF", disulfides="2-5"), 50, 200
    expected = simulate_spectrum(mixture, p=P, molecules=math.inf, seed=0)
    counts = np.zeros((runs, len(expected)))
    for seed in range(runs):
        drawn = simulate_spectrum(mixture, p=P, molecules=copies, seed=seed)
        counts[seed, expected.masses.searchsorted(drawn.masses - 1e-6)] = drawn.intensities
    # Each peak is one species, or two that exclude each other.
    mean = copies * expected.intensities
    scores = (counts - mean) / np.sqrt(mean * (1 - expected.intensities))
    assert np.abs(scores.mean(axis=0)).max() < 4 / math.sqrt(runs)
    assert scores.var() == pytest.approx(1, abs=0.1)


def test_a_large_sample_has_the_expected_shares():
    how = {"protein": MOLECULES["like insulin"], "p": P, "seed": 1}
    drawn, expected = (simulate_spectrum(molecules=n, **how) for n in (1e18, math.inf))
    assert drawn.intensities / 1e18 == pytest.approx(expected.intensities, rel=1e-4)


def test_only_a_free_cysteine_is_alkylated():
    mixture = Mixture("CACKC", disulfides="1-5")
    chemistry = Chemistry(fixed=["Carbamidomethyl"])
    whole = simulate_spectrum(mixture, p=0, seed=1, chemistry=chemistry)
    assert whole.masses == pytest.approx([mixture.mass + 57.021464])


def test_too_many_species_are_refused():
    lysozyme = Mixture(LYSOZYME, disulfides="6-127,30-115,64-80,76-94")
    with pytest.raises(LimitError, match="join pieces in more than 20,000,000 ways"):
        simulate_spectrum(lysozyme, p=0.1, seed=1)


def test_too_many_patterns_are_refused(monkeypatch):
    monkeypatch.setattr("msrecon.simulation.linked.patterns.MAX_LINK_PATTERNS", 10)
    with pytest.raises(LimitError, match="more than 10 patterns"):
        simulate_spectrum(MOLECULES["like insulin"], p=0.1, seed=1)
