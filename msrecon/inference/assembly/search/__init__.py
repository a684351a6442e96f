"""The steps that seed, extend, join and re-read chains."""
