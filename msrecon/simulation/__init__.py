"""From a protein to its fragments to a spectrum."""
