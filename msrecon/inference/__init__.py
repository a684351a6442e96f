"""From a spectrum, and nothing else, to a sequence."""
