import numpy as np
import pytest

from msrecon import reconstruct
from msrecon.errors import InputError, LimitError
from msrecon.inference.damaged import likeliest
from msrecon.limits import MAX_DAMAGED_LENGTH
from msrecon.model.fragments import CompositionCounts
from msrecon.strings import Multiset, composition_multiset, interleave
from simulations.damaged_multisets import agreement, damaged


def sample(symbols, length, lost, wrong, seed=0):
    rng = np.random.default_rng(seed)
    string = "".join(rng.choice(list(symbols), length))
    return min(string, string[::-1]), damaged(string, symbols, lost, wrong, rng)


def assemble(multiset, **options):
    return reconstruct(multiset, method="assemble", **options)


def only(multiset, kept):
    return Multiset(multiset.symbols, multiset.compositions[kept], multiset.counts[kept])


@pytest.fixture
def narrow(monkeypatch):
    monkeypatch.setattr(likeliest, "_WIDTHS", (16, 64))


@pytest.mark.parametrize("symbols", ["01", "ACGU", "ACDEFGHKLMNPQRSTVWY"])
def test_the_string_and_its_damage_come_back(symbols):
    string, multiset = sample(symbols, 40, 0.08, 0.03)
    result = assemble(multiset)
    assert (result.status, result.sequences) == ("unique", (string,))
    assert result.contigs[0].whole and min(result.contigs[0].confidence) > 0.999
    assert result.estimates["lost_share"] == pytest.approx(0.08, abs=0.025)
    assert result.estimates["wrong_share"] == pytest.approx(0.03, abs=0.02)


@pytest.mark.parametrize("method", ["auto", "binary", "backtrack"])
@pytest.mark.parametrize(("lost", "wrong"), [(0.05, 0), (0, 0.05)])
def test_the_exact_methods_fail_and_point_to_assemble(method, lost, wrong):
    result = reconstruct(sample("01", 30, lost, wrong)[1], method=method)
    assert result.status == "failed" and "try assembly" in result.reason


@pytest.mark.parametrize("string", ["A", "ACAB", "01001101", "01" * MAX_DAMAGED_LENGTH], ids=len)
def test_a_complete_multiset_gives_the_exact_answers(string):
    multiset = composition_multiset(string)
    exact, result = reconstruct(multiset), assemble(multiset)
    assert (result.status, result.sequences) == (exact.status, exact.sequences)
    assert (result.method, result.estimates["lost_share"]) == ("assemble", 0)


def test_equicomposable_strings_stay_ambiguous():
    string = interleave("ABC", "DACBB")
    result = assemble(damaged(string, "ABCD", 0.1, 0.02, np.random.default_rng(0)))
    assert result.status == "ambiguous"
    assert result.sequences == reconstruct(composition_multiset(string)).sequences
    assert min(result.contigs[0].confidence) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("missing", [1, 8])
def test_the_longest_substrings_may_all_be_lost(missing):
    string, multiset = sample("ACGU", 30, 0, 0)
    result = assemble(only(multiset, multiset.compositions.sum(axis=1) <= 30 - missing))
    assert result.contigs[0].sequence == string
    assert result.sequences in ((), (string,))


@pytest.mark.parametrize("change", [(1, -1), (1, 0), (-1, 0), (40, 40)])
def test_the_whole_may_be_misread_even_in_length(change):
    string, multiset = sample("01", 30, 0.05, 0)
    rows = multiset.compositions.astype(int)
    rows[rows.sum(axis=1) == 30] += change
    assert rows.sum(axis=1).max() == max(30 + sum(change), 29)
    assert assemble(Multiset(multiset.symbols, rows, multiset.counts)).sequences == (string,)


def test_a_search_that_is_too_narrow_claims_nothing_and_errs_low(narrow):
    stated, right = [], []
    for seed in range(3):
        string, multiset = sample("01", 30, 0.5, 0.15, seed)
        result = assemble(multiset)
        assert result.status == "partial" and "too many strings fit" in result.reason
        stated += result.contigs[0].confidence
        right += agreement(result.contigs[0].sequence, string)
    assert 0.5 < np.mean(stated) < np.mean(right) < 0.95


@pytest.mark.parametrize("symbols", ["01", "ACGU"])
def test_junk_gives_nothing_confident(narrow, symbols):
    rng = np.random.default_rng(0)
    lengths = np.repeat(np.arange(1, 31), np.arange(30, 0, -1))
    rows = rng.multinomial(lengths, rng.dirichlet(np.ones(len(symbols)), len(lengths)))
    result = assemble(Multiset(tuple(symbols), rows, np.ones(len(rows), int)))
    assert not result.sequences
    assert all(max(contig.confidence) < 0.95 for contig in result.contigs)


@pytest.mark.parametrize(
    ("rows", "counts"),
    [([[0, 0]], [3]), ([[3, 4]], [1]), ([[1, 0], [0, 0], [2, 1]], [2**31, 1, 5]), ([[1, 0]], [0])],
)
def test_odd_tables_claim_nothing(narrow, rows, counts):
    assert not assemble(Multiset(("0", "1"), rows, counts)).sequences


def test_the_time_limit_ends_the_search():
    result = assemble(sample("01", 200, 0.5, 0.2)[1], time_limit_s=0.02)
    assert result.status == "failed" and "time limit" in result.reason


def test_what_cannot_be_assembled_is_refused():
    with pytest.raises(LimitError, match=f"the limit is {MAX_DAMAGED_LENGTH}"):
        assemble(Multiset(("0", "1"), [[MAX_DAMAGED_LENGTH, 1]], [1]))
    with pytest.raises(InputError, match="counts of pieces"):
        assemble(CompositionCounts(("0",), [[1]], [1.0]))
