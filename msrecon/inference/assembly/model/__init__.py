"""The likelihood of chains, given runs of peaks. It knows nothing of the search."""
