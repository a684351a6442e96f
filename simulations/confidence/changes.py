"""Templates that are wrong in known ways, and the changes that are called against them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

import msrecon
from msrecon import Chemistry, Cleavage, Protein, Settings, Spectrum
from msrecon.chemistry.usual_modifications import USUAL_MODIFICATIONS
from msrecon.inference.assembly.assemble import empty_draft
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.selection import weigh_readings
from msrecon.inference.template.check_ladder import checked_ladder
from msrecon.inference.template.check_pieces import edited_templates
from msrecon.inference.template.judging import judged
from msrecon.inference.template.to_result import Checked
from msrecon.progress import silent
from simulations.confidence.battery import ORBITRAP, Case, Draw, ladder, lc_ms, sparse_ladder

MODIFIED_CASES = 40
PROTEASES = ("trypsin", "chymotrypsin", "elastase", "thermolysin", "asp-n", "glu-c", "alpha-lytic")
RESIDUES = list("ADEFGHKLMNPQRSTVWY")
MEASURED_RATES = (0.02, 0.02, 0.04, 0.08)


def mutated(rng: np.random.Generator, truth: str, rate: float) -> tuple[str, set[tuple]]:
    """A template, and the differences from it as position, from and to.

    An insertion or a deletion is given with no position, as it may slide along like residues.
    """
    template, wanted = "", set()
    for letter in truth.replace("I", "L"):
        other, chance = str(rng.choice([x for x in RESIDUES if x != letter])), rng.random() / rate
        if chance < 0.05:
            wanted.add((None, "", letter))
        elif chance < 0.1:
            template += other + letter
            wanted.add((None, other, ""))
        elif chance < 1:
            template += other
            wanted.add((len(template), other, letter))
        else:
            template += letter
    return template, wanted


def with_a_foreign_stretch(rng: np.random.Generator, template: str, wanted: set[tuple]) -> str:
    """Such as the loop of another antibody. `wanted` is kept in step."""
    size = int(rng.integers(6, len(template) // 3))
    first, letters = int(rng.integers(len(template) - size)), list(template)
    true = {position: found for position, _, found in wanted}
    for at in range(first, first + size):
        letters[at] = str(rng.choice(RESIDUES))
        wanted.add((at + 1, letters[at], true.get(at + 1, template[at])))
    return "".join(letters)


def is_wanted(wanted: set[tuple], position: int, expected: str, found: str) -> bool:
    return (position if expected and found else None, expected.replace("I", "L"), found) in wanted


def modified(draw: Draw, sequence: str) -> Protein:
    """With a usual modification on about one residue in sixty, and at times one of no name."""
    shifts = np.zeros(len(sequence))
    for at in draw.rng.choice(len(sequence), len(sequence) // 60 + 1).tolist():
        usual = [
            m.mass_da for m in USUAL_MODIFICATIONS if sequence[at] in m.letters and not m.terminus
        ]
        is_usual = usual and draw.rng.random() < 0.8
        shifts[at] = (
            draw.rng.choice(usual)
            if is_usual
            else draw.between(20, 400) * (draw.rng.random() < 0.2)
        )
    return Protein(sequence, tuple(shifts.tolist()))


def runs_of(draw: Draw, protein: Protein) -> tuple[list[Spectrum], str]:
    """Digests by several proteases or one hydrolysate, and the cleavage that is stated."""
    if draw.rng.random() < 0.25:
        instrument = lc_ms(draw, len(protein) * draw.between(2, 15))
        how = {"p": 0.08, "cleavage": "acid", "instrument": instrument}
        return [msrecon.simulate_spectrum(protein, seed=draw.seed, **how)], "acid"
    runs = []
    for scan, name in enumerate(draw.rng.choice(PROTEASES, draw.rng.integers(2, 7), False)):
        cleavage = replace(Cleavage.preset(str(name)), deamidation=0.05, oxidation=0.2)
        instrument = replace(
            lc_ms(draw, len(protein) * draw.between(1, 4)), false_peaks=draw.between(1, 4)
        )
        how = {"cleavage": cleavage, "instrument": instrument, "seed": 10 * draw.seed + scan}
        runs.append(msrecon.simulate_spectrum(protein, p=cleavage.usual_p(len(protein)), **how))
    return runs, "protease"


def labelled_changes(proteins: Sequence[str], seed: int) -> pl.DataFrame:
    """A row for each change called in one case: its features, and whether it is right."""
    draw, is_ladder = Draw(proteins, seed), seed % 3 > 0  # those are quick, and have few changes
    case = (ladder, sparse_ladder)[seed % 2](draw) if is_ladder else None
    truth = Protein(case.protein) if case else modified(draw, draw.protein(100, 260))
    template, wanted = mutated(draw.rng, truth.sequence, draw.between(0.01, 0.05 if case else 0.1))
    if draw.rng.random() < 0.3:
        template = with_a_foreign_stretch(draw.rng, template, wanted)
    rows = []
    for alphabet, checked in (
        on_a_ladder(case, template) if case else on_runs(draw, truth, template)
    ):
        for one in checked.changes:
            kind, right = "differences", is_wanted(wanted, one.place + 1, one.expected, one.found)
            if one.expected == one.found:
                kind, right = (
                    "modifications",
                    is_placed(alphabet.protein(checked.letters), one.at, truth),
                )
            labels = {"posterior": one.call.posterior, "right": right, "seed": seed, "kind": kind}
            rows.append(one.call.features() | labels | {"ladder": float(is_ladder)})
    return pl.DataFrame(rows)


def on_runs(draw: Draw, truth: Protein, template: str) -> list[tuple[Alphabet, Checked]]:
    runs, cleavage = runs_of(draw, truth)
    settings = Settings(cleavage=cleavage, template=template)
    draft, _ = empty_draft(runs, settings, Deadline())
    found = [judged(draft, match) for match in edited_templates(draft, settings)]
    return [(draft.alphabet, one) for one in found]


def on_a_ladder(case: Case, template: str) -> list[tuple[Alphabet, Checked]]:
    if len(case.spectrum) < 10:
        return []
    reading = weigh_readings(case.spectrum, case.settings, Deadline(), silent).best
    found = checked_ladder(reading, replace(case.settings, template=template))
    return [(found[0], found[2])] if found else []


def is_placed(read: Protein, at: int, truth: Protein) -> bool:
    """Whether the truth has this residue with this shift, beside one of the same neighbours."""
    own, text = read.residue_masses(), read.sequence
    own[[0, -1]] += read.n_term_da, read.c_term_da
    true = truth.sequence.replace("I", "L")
    for place in np.flatnonzero(np.abs(truth.residue_masses() - own[at]) < 0.02).tolist():
        beside = set(true[max(place - 1, 0) : place + 2])
        if true[place] == text[at] and len(beside & set(text[max(at - 1, 0) : at + 2])) >= min(
            2, len(beside)
        ):
            return True
    return False


def modifications_found(proteins: Sequence[str], seed: int) -> pl.DataFrame:
    """Those that assembly reports with no template. The map is not fitted on these cases."""
    draw = Draw(proteins, 10_000 + seed)
    truth, is_acid = modified(draw, draw.protein(60, 160)), seed % 2
    instrument = replace(ORBITRAP, lost_share=draw.rng.uniform(0.1, 0.7))
    instrument = lc_ms(draw, len(truth) * draw.between(15, 40)) if is_acid else instrument
    cleavage = "acid" if is_acid else "uniform"
    spectrum = msrecon.simulate_spectrum(
        truth, p=0.1, seed=seed, cleavage=cleavage, instrument=instrument
    )
    result = msrecon.reconstruct(spectrum, Settings(cleavage=cleavage), method="assemble")
    rows = [
        (
            "modifications, no template",
            one.confidence,
            is_placed(
                msrecon.parse_protein(result.contigs[one.contig - 1].proforma),
                one.position - 1,
                truth,
            ),
        )
        for one in result.modifications
    ]
    return pl.DataFrame(
        rows, schema={"data": str, "confidence": float, "right": bool}, orient="row"
    )


def trastuzumab(folder: Path) -> tuple[list[Spectrum], dict[str, str], Chemistry]:
    """The ten digests, the two chains, and the fixed modification."""
    runs = [
        one
        for file in sorted((folder / "herceptin").glob("*.tsv"))
        for one in msrecon.read_spectra(file)
    ]
    chains = {
        one.name: one.sequence for one in msrecon.read_fasta(folder / "herceptin" / "chains.fasta")
    }
    return runs, chains, Chemistry(fixed=["C+58.005479"])


def measured_changes(folder: Path) -> Iterator[tuple[str, float, bool]]:
    """The differences that are reported for the digests, against templates with planted ones."""
    runs, chains, chemistry = trastuzumab(folder)
    rng = np.random.default_rng(0)
    for rate in MEASURED_RATES:
        planted = {name: mutated(rng, chain, rate) for name, chain in chains.items()}
        template = {name: text for name, (text, _) in planted.items()}
        result = msrecon.reconstruct(
            runs, Settings(cleavage="protease", chemistry=chemistry, template=template)
        )
        rights = [
            is_wanted(planted[d.template][1], d.position, d.expected, d.found)
            for d in result.differences
        ]
        sure = [
            right
            for right, d in zip(rights, result.differences, strict=True)
            if d.confidence >= 0.9
        ]
        confirmed = np.mean([one for contig in result.contigs for one in contig.confirmed])
        print(
            f"{rate:.0%} of the template changed: {sum(len(w) for _, w in planted.values())} "
            f"planted, {sum(sure)} found at 0.9, {len(sure) - sum(sure)} false, "
            f"{confirmed:.0%} confirmed"
        )
        yield from (
            ("trastuzumab differences", d.confidence, right)
            for d, right in zip(result.differences, rights, strict=True)
        )
