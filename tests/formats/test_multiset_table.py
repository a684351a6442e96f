import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon.errors import InputError
from msrecon.formats.multiset_table import write_multiset
from msrecon.formats.read import read_input, read_spectra
from msrecon.strings.multiset import composition_multiset


@given(
    st.text("01aAmzMi ,;|\"'#=\té", min_size=1, max_size=12),
    st.sampled_from(["csv", "tsv", "txt.gz", "parquet"]),
)
def test_any_alphabet_reads_back(tmp_path_factory, string, ending):
    path = tmp_path_factory.getbasetemp() / f"multiset.{ending}"
    write_multiset(path, composition_multiset(string))
    assert list(read_input(path)) == [composition_multiset(string)]


@pytest.mark.parametrize(
    "text",
    [
        "count 0 1\n1 1 0\n1 0 1\n1 1 1\n",
        "Pieces of 01\n\n1;0;Count\n0;1;1,0\n1;0;1,0\n1;1;1,0\n;;\n",
        "count,0,1,\n1.0,1,0,\n\n1,0,1,\n1,1,1e0,\n",
    ],
)
def test_ordinary_tables(save, text):
    assert list(read_input(save(text))) == [composition_multiset("01")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("count,A\n", "no compositions"),
        ("count,A\n1,1\n1,-1\n", "line 3: a cell is negative"),
        ("count,A\n1.5,1\n", "line 2: .*not a whole number"),
        ("count,A,B\n1,1,0\n1,1", "line 3: a cell is empty"),
        ("count,A\n1,65537\n", "line 2: the composition is longer than the limit"),
        ("count,A,A\n1,1,0\n", r"peaks\.csv: .*symbol"),
        ("count,A,msrecon_format\n1,1,2\n", "upgrade msrecon"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=message):
        next(read_input(save(text)))


def test_counts_beside_masses_are_intensities(save):
    assert next(read_input(save("mass,count,z\n100.5,7,1\n"))).intensities.tolist() == [7]
    with pytest.raises(InputError, match="multiset table, not a spectrum"):
        next(read_spectra(save("count,A\n1,1\n")))
