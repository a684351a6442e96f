"""What simulation and inference share: spectra, settings, expected counts and results."""
