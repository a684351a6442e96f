"""What `simulate`, `sweep` and `plan` share: a lab's defaults, and what inference is told."""

from __future__ import annotations

from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.mixture import Mixture
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError
from msrecon.formats.atomic import FilePath
from msrecon.formats.lab_file import load_lab
from msrecon.formats.toml_files import load_cleavage, load_instrument
from msrecon.inference.settings import Settings
from msrecon.model.cleavage import Cleavage
from msrecon.model.defaults import Unstated
from msrecon.model.fragments import CompositionCounts
from msrecon.model.instrument import Instrument
from msrecon.model.laboratory import Laboratory
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.proteoform import chemistry_of

_TOO_FEW_PEAKS = 3


def with_lab(
    lab: Laboratory | FilePath | None,
    p: float | None,
    instrument: Instrument | FilePath,
    cleavage: Cleavage | FilePath,
    polymer: Polymer = PROTEIN,
) -> tuple[float | None, Instrument, Cleavage]:
    """These three, loaded, with the laboratory's own for any that was not stated.

    A laboratory or a cleavage of another polymer is refused.
    """
    if lab is not None:
        lab = lab if isinstance(lab, Laboratory) else load_lab(lab)
        lab.check_polymer(polymer)
        instrument = lab.instrument if isinstance(instrument, Unstated) else instrument
        cleavage = lab.cleavage if isinstance(cleavage, Unstated) else cleavage
    instrument = instrument if isinstance(instrument, Instrument) else load_instrument(instrument)
    cleavage = cleavage if isinstance(cleavage, Cleavage) else load_cleavage(cleavage)
    cleavage.check_polymer(polymer)
    return lab.p_for(cleavage) if p is None and lab else p, instrument, cleavage


def own_mass(form: Protein | Mixture) -> float | None:
    """The intact mass, if the sample is of one molecule."""
    return None if isinstance(form, Mixture) and len(form.molecules) > 1 else form.mass


def check_mixture(mixture: Mixture, *, known_compositions: bool, intact_mass: bool | float) -> None:
    """Refuse the options that need a single chain or a single molecule."""
    if known_compositions:
        raise InputError(
            "known compositions are those of one chain, without a mixture or disulfide bonds"
        )
    if intact_mass and own_mass(mixture) is None:
        raise InputError("a mixture of several molecules has no one intact mass: leave it out")


def stated_settings(
    form: Protein | Mixture | None,
    data: Spectrum | CompositionCounts,
    *,
    p: float,
    cleavage: Cleavage,
    chemistry: Chemistry = UNMODIFIED,
    intact_mass: bool | float = False,
) -> Settings:
    """What the reconstruction of a simulated protein is told. A bare string has no `form`.

    `intact_mass` is the mass to state, or True for the protein's own. Several molecules have none.
    """
    is_bare = len(data) <= _TOO_FEW_PEAKS
    mass = None if isinstance(intact_mass, bool) else intact_mass
    if mass is None and form and (intact_mass or cleavage.is_ladder or is_bare):
        mass = own_mass(form)
    if form:
        for chain in form.bonded_chains if isinstance(form, Mixture) else [form]:
            chemistry = chemistry_of(chain, chemistry)
    return Settings(
        p=p if p in (0, 1) or is_bare else None,
        cleavage=cleavage,
        chemistry=chemistry,
        intact_mass=mass,
    )
