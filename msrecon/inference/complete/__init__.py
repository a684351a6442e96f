"""The paper's route: a spectrum that holds every piece, to compositions, a multiset and strings."""
