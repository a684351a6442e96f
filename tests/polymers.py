"""The polymers that the tests share, with masses that are written out apart from the presets."""

from pathlib import Path

import msrecon
from msrecon.model.polymer_keys import polymer_from

EXAMPLE = Path(__file__).parents[1] / "configs" / "polymer.toml"

RNA, DNA, BITS = map(msrecon.load_polymer, ("rna", "dna", EXAMPLE))
OF_RNA = msrecon.Chemistry(polymer=RNA)
NUCLEOTIDES = {"A": 329.05252, "C": 305.04129, "G": 345.04744, "U": 306.02530}
PHOSPHATE, METHYL, WATER = 79.96633, 14.01565, 18.01056
OLIGO = "AUAGCCCAGUCAGUCUACGC"

# Amino acids' letters with other masses, and pieces that take up no water.
LOOKALIKE = polymer_from(
    {"monomers": {"I": 100.0, "L": 130.5, "M": 171.25, "N": 217.125}, "ends": {"piece": 2.0}}
)


def rna(text):
    return msrecon.parse_protein(text, polymer=RNA)
