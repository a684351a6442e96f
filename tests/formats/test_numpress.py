import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon.formats.spectra import numpress

pynumpress = pytest.importorskip("pynumpress")


@given(st.lists(st.floats(0, 2000) | st.sampled_from([0.0, 1.0, 16.0]), min_size=2, max_size=40))
def test_each_encoding_reads_as_in_the_reference_library(values):
    values = np.array(values)
    for ours, theirs, packed in [
        (numpress.decode_linear, pynumpress.decode_linear, pynumpress.encode_linear(values, 1e5)),
        (numpress.decode_integers, pynumpress.decode_pic, pynumpress.encode_pic(values * 1e6)),
        (numpress.decode_logged, pynumpress.decode_slof, pynumpress.encode_slof(values, 8000.0)),
    ]:
        assert ours(bytes(packed)) == pytest.approx(theirs(packed), rel=1e-12)
