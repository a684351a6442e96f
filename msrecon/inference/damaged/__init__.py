"""The likeliest string behind a multiset that has substrings missing or wrong."""
