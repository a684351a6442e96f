"""The statistical model: how likely the peaks are, given a sequence. It knows no search."""
