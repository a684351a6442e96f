"""Which cut probability and how much sample a protein needs."""
