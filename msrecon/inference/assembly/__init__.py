"""Sequence from short, noisy, incomplete spectra, by a likelihood search over the masses."""
