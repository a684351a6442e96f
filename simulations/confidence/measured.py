"""The residues that msrecon writes for measured files, which the map is never fitted on."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import polars as pl

import msrecon
from msrecon import Chemistry, Settings, Spectrum
from simulations.confidence.changes import measured_changes
from simulations.confidence.rna import measured_bases

TOP_DOWN = {"myoglobin": (), "histone_h4": (), "c3a": ("C+57.021464",)}
SHARES_KEPT = (1, 0.6, 0.45, 0.35, 0.3, 0.25)
SCANS_MERGED = (None, 10, 3)
EVERY_NTH_SCAN = 8


def measured_calls(folder: Path, routes: Sequence[str]) -> pl.DataFrame:
    """A row for each written residue: its `data`, its `confidence`, and whether it is `right`."""
    rows, readers = [], {"assembly": _hydrolysates, "ladder": _ladders}
    for data, spectrum, settings, truth in chain(
        *(readers[route](folder) for route in routes if route in readers)
    ):
        result = msrecon.reconstruct(spectrum, settings)
        for contig, marks in zip(result.contigs, msrecon.score(result, truth).marks, strict=True):
            rows += [(data, *pair) for pair in zip(contig.confidence, marks, strict=True)]
    rows += measured_bases(folder) if "hydrolysis" in routes else ()
    rows += measured_changes(folder) if "template" in routes else ()
    return pl.DataFrame(rows, schema=["data", "confidence", "right"], orient="row")


def _truths(folder: Path) -> dict[str, str]:
    return {entry.name: entry.sequence for entry in msrecon.read_fasta(folder / "truth.fasta")}


def _hydrolysates(folder: Path) -> Iterator[tuple[str, Spectrum, Settings, str]]:
    truths = _truths(folder)
    rng = np.random.default_rng(0)
    [whole] = msrecon.read_spectra(folder / "myoglobin_acid_hydrolysate.txt")
    for share in SHARES_KEPT:
        thinned = Spectrum(whole.masses[rng.random(len(whole)) < share])
        yield "hydrolysate", thinned, Settings(cleavage="acid"), truths["myoglobin"]
    [digest] = msrecon.read_spectra(folder / "gp100_proteasome.tsv")
    yield "proteasome", digest, Settings(), truths["gp100"]


def single_scans(folder: Path) -> Iterator[tuple[str, Spectrum, str]]:
    """The file's name, the scan and its protein, for each scan in the folder single_scans."""
    names = ("ecoli_cid", "salmonella_cid", "aquaporin")
    truths = iter(msrecon.read_fasta(folder / "single_scans" / "truth.fasta"))
    for name in names:
        for scan in msrecon.read_spectra(folder / "single_scans" / f"{name}.msalign", ms_level=2):
            yield name, scan, next(truths).sequence


def _ladders(folder: Path) -> Iterator[tuple[str, Spectrum, Settings, str]]:
    truths, rng = _truths(folder), np.random.default_rng(0)
    for _, scan, truth in single_scans(folder):
        yield "single CID scans", scan, Settings(cleavage="cid"), truth
    for name, fixed in TOP_DOWN.items():
        scans = list(msrecon.read_spectra(folder / f"{name}_top_down.mzML.gz", mass_type="mh"))
        settings = Settings(cleavage="ethcd", chemistry=Chemistry(fixed=fixed))
        for count in SCANS_MERGED:
            chosen = np.sort(rng.permutation(len(scans))[:count])
            merged = msrecon.merge_scans(scans[i] for i in chosen)
            yield "merged scans", merged, settings, truths[name]
        for scan in scans[::EVERY_NTH_SCAN]:
            yield "single mixed scans", scan, settings, truths[name]
