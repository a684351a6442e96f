"""Fit the laboratories that ship with msrecon: python -m simulations.laboratories MEASURED

MEASURED is a folder with myoglobin_acid_hydrolysate.txt, truth.fasta and herceptin/.
"""

from dataclasses import replace
from pathlib import Path

import click
import polars as pl

import msrecon
from simulations.sweep_study import FOLDER, ROOT, made, print_table

HYDROLYSATE = "myoglobin_acid_hydrolysate.txt"
ACID_CREDIT = (
    "Horse myoglobin after 4 min in 6 M HCl, on a Q Exactive. Savidor et al., Mol Cell Proteomics "
    "16:1151 (2017); PRIDE PXD003804, by way of github.com/BioGeek/MASSPEC"
)
DIGEST_CREDIT = (
    "A digest of trastuzumab: the precursors of a PEAKS de novo export from "
    "github.com/snijderlab/rustyms, and the chains from github.com/snijderlab/stitch "
    "(MIT or Apache-2.0)"
)
# The source calls a tenth digest CB and names no enzyme, so no laboratory can be named after it.
DIGESTS = {
    "aLP": "alpha-lytic",
    "ArgC": "arg-c",
    "AspN": "asp-n",
    "chymo": "chymotrypsin",
    "Ela": "elastase",
    "GluC": "glu-c",
    "LysC": "lys-c",
    "LysN": "lys-n",
    "thermo": "thermolysin",
}


def myoglobin(measured: Path) -> str:
    entries = msrecon.read_fasta(measured / "truth.fasta")
    return next(entry.sequence for entry in entries if entry.name == "myoglobin")


def fit_hydrolysate(measured: Path) -> msrecon.Fit:
    name = "acid-hydrolysate"
    return msrecon.fit(measured / HYDROLYSATE, myoglobin(measured), cleavage="acid", name=name)


def fit_digest(measured: Path, stem: str) -> msrecon.Fit:
    return msrecon.fit(
        measured / "herceptin" / f"{stem}.tsv",
        measured / "herceptin" / "chains.fasta",
        cleavage=DIGESTS[stem],
        chemistry=msrecon.Chemistry(fixed=["Carboxymethyl"]),
        name=f"{DIGESTS[stem]}-digest",
    )


def summary(fit: msrecon.Fit) -> dict[str, object]:
    run = fit.runs.row(0, named=True)
    return {
        "Name": f"`{fit.lab.name}`",
        "Masses": f"{run['masses']:,}",
        "Explained": f"{run['explained']:.0%}",
        "p (95% interval)": f"{run['p']:.2g} ({run['p_low']:.2g} to {run['p_high']:.2g})",
        "Favours bonds": fit.lab.cleavage.favoured(),
        "Error (ppm)": f"{run['error_ppm']:.1f}",
    }


@click.command()
@click.argument("measured", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--out", type=FOLDER, default=ROOT / "msrecon/model/presets/labs", callback=made)
@click.option("--figures", type=FOLDER, default=ROOT / "docs" / "figures", callback=made)
def main(measured: Path, out: Path, figures: Path) -> None:
    """Write each lab file, draw the hydrolysate's fit and print a table of them all."""
    acid = fit_hydrolysate(measured)
    msrecon.plot_fit(acid).savefig(figures / "fit-hydrolysate.png", dpi=150)
    fits = {acid: ACID_CREDIT} | {fit_digest(measured, stem): DIGEST_CREDIT for stem in DIGESTS}
    for fit, credit in fits.items():
        lab = replace(fit.lab, source={"credit": credit, **fit.lab.source})
        msrecon.write_lab(out / f"{lab.name}.toml", lab)
    print_table(pl.DataFrame(map(summary, fits)))


if __name__ == "__main__":
    main()
