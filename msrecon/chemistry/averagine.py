"""Which chains an average peptide's isotope envelope stands for."""

from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.errors import InputError


def check_envelopes(option: str, polymer: Polymer) -> None:
    """Refuse an option that takes the isotopes to be those of an average peptide."""
    if polymer != PROTEIN:
        raise InputError(
            f"{option} knows the isotope envelopes of peptides only, not those of {polymer.name}: "
            "work with neutral masses, as the instrument's own software exports them"
        )
