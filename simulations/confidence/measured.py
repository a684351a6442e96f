"""The residues that msrecon writes for measured files, which the map is never fitted on."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

import msrecon
from msrecon import Chemistry, Settings, Spectrum

TOP_DOWN = {"myoglobin": (), "histone_h4": (), "c3a": ("C+57.021464",)}
SHARES_KEPT = (1, 0.6, 0.45, 0.35, 0.3, 0.25)
SCANS_MERGED = (None, 10, 3, 1, 1)


def measured_calls(folder: Path) -> pl.DataFrame:
    """A row for each written residue: its `data`, its `confidence`, and whether it is `right`."""
    rows = []
    for data, spectrum, settings, truth in _readings(folder):
        result = msrecon.reconstruct(spectrum, settings)
        for contig, marks in zip(result.contigs, msrecon.score(result, truth).marks, strict=True):
            rows += [(data, *pair) for pair in zip(contig.confidence, marks, strict=True)]
    return pl.DataFrame(rows, schema=["data", "confidence", "right"], orient="row")


def _readings(folder: Path) -> Iterator[tuple[str, Spectrum, Settings, str]]:
    truths = {entry.name: entry.sequence for entry in msrecon.read_fasta(folder / "truth.fasta")}
    rng = np.random.default_rng(0)
    [whole] = msrecon.read_spectra(folder / "myoglobin_acid_hydrolysate.txt")
    for share in SHARES_KEPT:
        thinned = Spectrum(whole.masses[rng.random(len(whole)) < share])
        yield "hydrolysate", thinned, Settings(cleavage="acid"), truths["myoglobin"]
    [digest] = msrecon.read_spectra(folder / "gp100_proteasome.tsv")
    yield "proteasome", digest, Settings(), truths["gp100"]
    for name, fixed in TOP_DOWN.items():
        scans = list(msrecon.read_spectra(folder / f"{name}_top_down.mzML.gz", mass_type="mh"))
        settings = Settings(cleavage="ethcd", chemistry=Chemistry(fixed=fixed))
        for count in SCANS_MERGED:
            chosen = np.sort(rng.permutation(len(scans))[:count])
            yield "top-down", msrecon.merge_scans(scans[i] for i in chosen), settings, truths[name]
