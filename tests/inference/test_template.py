from dataclasses import replace

import pytest

import msrecon
from msrecon import Cleavage, InputError, Instrument, Protein, Settings
from simulations.confidence.changes import trastuzumab
from tests.proteins import MYOGLOBIN, UBIQUITIN, random_protein

PROTEASES = ("trypsin", "chymotrypsin", "elastase", "thermolysin", "alpha-lytic")
RELATIVE = f"{MYOGLOBIN[:35]}W{MYOGLOBIN[36:70]}{MYOGLOBIN[71:120]}Y{MYOGLOBIN[120:]}"
DIFFERENCES = {(36, "W", "H"), (71, "", "A"), (120, "Y", "")}


def digests(protein):
    instrument = replace(Instrument.preset("orbitrap"), max_peaks=500, false_peaks=1)
    return [
        msrecon.simulate_spectrum(
            protein,
            p=Cleavage.preset(name).usual_p(len(protein)),
            seed=seed,
            cleavage=name,
            instrument=replace(instrument, offset_ppm=seed - 2),
        )
        for seed, name in enumerate(PROTEASES)
    ]


@pytest.fixture(scope="module")
def runs():
    return digests(MYOGLOBIN)


def check(runs, template):
    return msrecon.reconstruct(runs, Settings(cleavage="protease", template=template))


def sure(result, least=0.8):
    return {(d.position, d.expected, d.found) for d in result.differences if d.confidence >= least}


def test_substitutions_insertions_and_deletions_are_put_right(runs):
    result = check(runs, RELATIVE)
    [contig] = result.contigs
    assert sure(result) == DIFFERENCES
    assert (contig.sequence, result.directed, result.sequences) == (MYOGLOBIN, True, ())
    assert sum(contig.confirmed) > 0.7 * len(MYOGLOBIN)


def test_each_run_learns_where_its_protease_cuts(runs):
    trypsin, chymotrypsin, *_ = check(runs, MYOGLOBIN).estimates["runs"]
    assert "K" in trypsin["cuts_after"] and "K" not in chymotrypsin["cuts_after"]
    assert "F" in chymotrypsin["cuts_after"]


def test_the_candidates_that_the_masses_speak_for_are_chosen_in_their_order():
    candidates = {f"other {seed}": random_protein(120, seed) for seed in range(20)}
    candidates |= {"small": UBIQUITIN, "relative": RELATIVE, "large": MYOGLOBIN}
    result = check(digests(msrecon.Mixture([MYOGLOBIN, UBIQUITIN])), candidates)
    assert [contig.template for contig in result.contigs] == ["small", "large"]
    assert not sure(result, 0.5)


def test_a_template_does_not_confirm_itself(runs):
    stranger = random_protein(60, seed=3)
    assert check(runs, stranger * 3).status == "failed"
    [contig] = check(runs, MYOGLOBIN + stranger).contigs
    assert any(contig.confirmed[:100]) and not any(contig.confirmed[-50:])


def test_a_modification_is_no_difference():
    shifts = tuple(79.966331 * (at == 107) for at in range(len(MYOGLOBIN)))
    result = check(digests(Protein(MYOGLOBIN, shifts)), MYOGLOBIN)
    assert [(one.position, one.names[0]) for one in result.modifications] == [(108, "Phospho")]
    assert not sure(result, 0.5)


def test_digests_without_a_template_point_to_one(runs):
    result = msrecon.reconstruct(runs[:1], Settings(cleavage="protease"))
    assert "try a related sequence as a template" in result.reason


def test_a_ladder_takes_a_template():
    how = {"p": 1 / 76, "seed": 1, "cleavage": "ethcd", "instrument": "top-down"}
    scan = msrecon.simulate_spectrum(UBIQUITIN, **how)

    def against(template):
        return msrecon.reconstruct(scan, Settings(cleavage="ethcd", template=template))

    result = against({"other": random_protein(80, 1), "relative": UBIQUITIN.replace("PSD", "PAD")})
    assert [(one.template, one.sequence) for one in result.contigs] == [("relative", UBIQUITIN)]
    assert sure(result, 0.5) == {(20, "A", "S")}
    assert against(random_protein(76, 2)).status == "failed"


@pytest.mark.parametrize(
    ("template", "message"),
    [({}, "no sequence"), ({"x": "AB1"}, "template 'x'"), ([1], "a mapping from names")],
)
def test_a_bad_template_is_refused(template, message):
    with pytest.raises(InputError, match=message):
        Settings(template=template)


def test_compositions_take_no_template():
    with pytest.raises(InputError, match="checked against masses"):
        msrecon.reconstruct(msrecon.strings.composition_multiset("GAV"), Settings(template="GAV"))


def test_a_deamidated_site_of_trastuzumab_is_not_confirmed_as_the_acid(public_data):
    runs, chains, chemistry = trastuzumab(public_data / "measured")
    template = chains | {"heavy": chains["heavy"].replace("PTNGY", "PTDGY")}
    settings = Settings(cleavage="protease", chemistry=chemistry, template=template)
    result = msrecon.reconstruct(runs, settings)
    assert not result.contigs[0].confirmed[54]
    assert "D55 as N" in result.reason


def test_the_measured_digests_of_trastuzumab(public_data):
    runs, chains, chemistry = trastuzumab(public_data / "measured")
    template = chains | {"light": chains["light"].replace("YSASF", "YSVSF")}
    settings = Settings(cleavage="protease", chemistry=chemistry, template=template)
    assert sure(msrecon.reconstruct(runs, settings), 0.9) == {(51, "V", "A")}
