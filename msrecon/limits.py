"""Every stated limit."""

# Strings and their multisets
MAX_STRING_LENGTH = 15_000
MAX_SYMBOLS = 256
MAX_MULTISET_CELLS = 300_000_000  # substrings times symbols: 5,476 residues of 20 kinds
MAX_SEARCH_SUBSTRINGS = 10_000_000_000  # substrings that one backtracking search may test
