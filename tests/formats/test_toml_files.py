import pytest

from msrecon.errors import InputError
from msrecon.formats.toml_files import load_cleavage, load_instrument, read_toml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_instrument_as_notepad_saves_it(save, encoding):
    path = save("msrecon_format = 1\r\nerror_ppm\u00a0= 2.5\r\n".encode(encoding), "mine.TOML")
    instrument = load_instrument(path)
    assert (instrument.name, instrument.error_ppm) == ("mine", 2.5)


def test_presets():
    assert load_cleavage("etd").is_ladder
    with pytest.raises(InputError, match="did you mean 'orbitrap'"):
        load_instrument("orbitrp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nerror_ppm = 1,5\n", "a.toml, line 2: .*write decimals with a point"),
        ("preset = tof", "line 1: .*put text in quotes"),
        ("a = " + "[" * 5_000, "not valid TOML"),
        ("eror_ppm = 1\n", "a.toml, line 1: .*did you mean 'error_ppm'"),
        ("msrecon_format = 2\n", "upgrade msrecon"),
        ("# nothing\n", "holds no settings"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=message):
        load_instrument(save(text, "a.toml"))


def test_tables_come_back_whole(save):
    assert read_toml(save("p = [0.1]\n[a]\nb = 'c'\n")) == {"p": [0.1], "a": {"b": "c"}}
