"""Residue masses, modifications and mass decomposition."""
