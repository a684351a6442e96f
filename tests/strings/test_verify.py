import numpy as np

from msrecon.strings.symbols import decode, encode
from msrecon.strings.verify import verified
from tests.strings.reference import all_strings, multiset_of, strings_by_pieces


def test_of_all_strings_only_those_with_the_multiset_pass():
    for symbols, length in (("01", 8), ("ABC", 4)):
        candidates = [encode(string, symbols) for string in all_strings(symbols, length)]
        for compositions, group in strings_by_pieces(symbols, length).items():
            multiset = multiset_of(compositions, symbols)
            passed = verified(candidates, multiset, np.argsort(multiset.compositions.sum(axis=1)))
            assert [decode(codes, symbols) for codes in passed] == group
