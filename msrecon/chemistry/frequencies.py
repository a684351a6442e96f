"""How common each residue is in proteins at large: the only prior on sequences."""

_PERCENT = {
    "A": 8.3, "C": 1.4, "D": 5.5, "E": 6.7, "F": 3.9, "G": 7.1, "H": 2.3, "K": 5.8, "L": 15.6,
    "M": 2.4, "N": 4.1, "P": 4.7, "Q": 3.9, "R": 5.5, "S": 6.6, "T": 5.4, "V": 6.9, "W": 1.1,
    "Y": 2.9, "U": 0.001, "O": 0.0001,
}  # fmt: skip

RESIDUE_FREQUENCIES = {letter: share / sum(_PERCENT.values()) for letter, share in _PERCENT.items()}
"""Shares that sum to one, close to those of Swiss-Prot. L stands for I too."""
