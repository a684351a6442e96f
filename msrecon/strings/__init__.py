"""Strings and their composition multisets, after Acharya et al. No masses."""
