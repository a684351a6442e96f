"""Whatever happens to a file, reading gives spectra or a message, never a traceback."""

import numpy as np
import pytest

from msrecon.errors import InputError
from msrecon.formats.read import read_input
from msrecon.formats.write import write_spectra
from msrecon.model.spectrum import Spectrum
from tests.formats.test_exports import FOLDER
from tests.formats.test_text_spectra import FILES

SCRAPS = [b"", b",", b";", b"\t", b" ", b"\n", b'"', b"-", b".", b"=", b"<", b"#", b"\xe9", b"nan"]
SCRAPS += [b"9" * 30, b"e999", "²٣".encode(), b"count", b"m/z", b"END IONS\n"]


def damaged(data, rng):
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data) + 1)
        data = data[:at] + SCRAPS[rng.integers(len(SCRAPS))] + data[at + rng.choice([0, 1, 9]) :]
    return data


def written(tmp_path, name):
    write_spectra(tmp_path / name, [Spectrum([147.0532, 1293.5], [12, 35.5])] * 2)
    return (tmp_path / name).read_bytes()


WRITTEN = [f"a.{ending}" for ending in ("csv", "tsv.gz", "mgf", "msalign", "mzML")]
EXPORTED = ["features.featureXML", "x_charge.mzXML", "pmf.mgf", "openms_features.txt"]
EXPORTED += ["bruker_da.txt", "thermo_negative.txt", "mmass_some_charged.txt", "ids.xlsx"]
OTHERS = {name: text.encode() for name, text in FILES.items() if name not in WRITTEN}
OTHERS |= {name: (FOLDER / name).read_bytes() for name in EXPORTED}


@pytest.mark.filterwarnings("ignore::msrecon.errors.InputWarning")
@pytest.mark.parametrize("name", [*WRITTEN, *OTHERS])
def test_random_damage(tmp_path, name):
    path, rng, refused = tmp_path / name, np.random.default_rng(5), 0
    sound = OTHERS.get(name) or written(tmp_path, name)
    for _ in range(100):
        path.write_bytes(damaged(sound, rng))
        try:
            assert list(read_input(path))
        except InputError as error:
            assert error.file.startswith(str(path))
            refused += 1
    assert refused > 10
