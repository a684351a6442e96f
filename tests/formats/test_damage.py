"""Whatever happens to a file, reading gives spectra or a message, never a traceback."""

import numpy as np
import pytest

from msrecon.errors import InputError
from msrecon.formats.read import read_input
from msrecon.formats.write import write_spectra
from msrecon.model.spectrum import Spectrum

SCRAPS = [b"", b",", b";", b"\t", b" ", b"\n", b'"', b"-", b".", b"=", b"<", b"#", b"\xe9", b"nan"]
SCRAPS += [b"9" * 30, b"e999", "²٣".encode(), b"count", b"m/z", b"END IONS\n"]


def damaged(data, rng):
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data) + 1)
        data = data[:at] + SCRAPS[rng.integers(len(SCRAPS))] + data[at + rng.choice([0, 1, 9]) :]
    return data


@pytest.mark.filterwarnings("ignore::msrecon.formats.notices.InputWarning")
@pytest.mark.parametrize("ending", ["csv", "tsv.gz", "mgf", "msalign", "mzML"])
def test_random_damage(tmp_path, ending):
    path, rng, refused = tmp_path / f"a.{ending}", np.random.default_rng(5), 0
    write_spectra(path, [Spectrum([147.0532, 1293.5], [12, 35.5])] * 2)
    sound = path.read_bytes()
    for _ in range(100):
        path.write_bytes(damaged(sound, rng))
        try:
            assert list(read_input(path))
        except InputError as error:
            assert error.file == str(path)
            refused += 1
    assert refused > 10
