import math
import pickle
from pathlib import Path

import pytest

from msrecon.errors import InputError
from msrecon.formats.lab_file import load_lab
from msrecon.formats.toml_files import load_cleavage, load_instrument
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument

CONFIGS = Path(__file__).parents[2] / "configs"


@pytest.mark.parametrize("kind", [Instrument, Cleavage])
def test_presets_survive_pickling_and_their_own_mapping(kind):
    for name in kind.preset_names():
        preset = kind.preset(name.upper())
        assert preset.name == name
        assert {pickle.loads(pickle.dumps(preset)), kind.from_mapping(preset.to_dict())} == {preset}


def test_what_the_presets_are():
    instruments = [Instrument.preset(name) for name in Instrument.preset_names()]
    cleavages = [Cleavage.preset(name) for name in Cleavage.preset_names()]
    assert [one.name for one in instruments if one.is_perfect] == ["perfect"]
    assert [one.name for one in cleavages if one.is_uniform] == ["uniform"]
    assert [one.name for one in cleavages if one.is_ladder] == ["cid", "etd", "ethcd"]


def test_the_commented_examples_load():
    assert load_instrument(CONFIGS / "instrument.toml").mass_range_da == (350, 5000)
    drifted = load_instrument(CONFIGS / "instrument_from_preset.toml")
    assert (drifted.offset_ppm, drifted.error_ppm) == (6, Instrument.preset("orbitrap").error_ppm)
    assert load_cleavage(CONFIGS / "cleavage.toml").after["A"] == 0.6
    assert load_lab(CONFIGS / "laboratory.toml").instrument.length_response[14] == 1


@pytest.mark.parametrize(
    ("kind", "mapping", "message"),
    [
        (Instrument, {"resolution": 1e5}, "key 'resolution': did you mean 'resolving_power'"),
        (Instrument, {"preset": "orbi"}, "unknown instrument 'orbi': did you mean 'orbitrap'"),
        (Instrument, {"error_ppm": "2"}, "error_ppm must be a number, not '2'"),
        (Instrument, {"error_ppm": True}, "error_ppm must be a number"),
        (Instrument, {"error_ppm": math.nan}, "error_ppm must be between"),
        (Instrument, {"min_copies": math.inf}, "min_copies must be finite"),
        (Instrument, {"min_copies": 10**400}, "min_copies must be finite"),
        (Instrument, {"lost_share": 20}, "lost_share must be between 0 and 1, not 20"),
        (Instrument, {"mass_range_da": 300}, "two masses"),
        (Instrument, {"mass_range_da": [600, 300]}, "from low to high"),
        (Instrument, {"max_peaks": 0}, "max_peaks must be at least 1"),
        (Instrument, {"drift_ppm": 1}, "mass_range_da needs an upper end"),
        (Instrument, {"length_response": [1]}, "length_response must be a table"),
        (Instrument, {"length_response": {"long": 1}}, "numbers of residues, not 'long'"),
        (Instrument, {"length_response": {"5": 0}}, "length_response.5 must be between"),
        (Instrument, {"satellites": {"natrium": 0.1}}, "unknown satellite 'natrium'"),
        (Instrument, {"satellites": {"sodium": 2}}, "satellites.sodium must be between 0 and 1"),
        (Cleavage, {"contaminants": "MKW"}, "contaminants must list"),
        (Cleavage, {"contaminants": ["MKX"]}, "X at position 3"),
        (Cleavage, {"ions": "by"}, "ions must be a list"),
        (Cleavage, {"ions": ["a"]}, "unknown ion 'a': choose from b, y, c, z"),
        (Cleavage, {"after": {"Lys": 2}}, "one-letter residue codes"),
        (Cleavage, {"after": {"K": -1}}, "after.K must be between"),
        (Cleavage, {"min_length": 2.5}, "whole number"),
        (Cleavage, {"name": 3}, "text in quotes"),
    ],
)
def test_messages(kind, mapping, message):
    with pytest.raises(InputError, match=message):
        kind.from_mapping(mapping)


@pytest.mark.parametrize(("name", "preset"), [("hcd", "cid"), ("HCD", "cid"), ("ecd", "etd")])
def test_an_activation_goes_by_its_other_name(name, preset):
    assert load_cleavage(name) == Cleavage.preset(preset)
    assert Cleavage.from_mapping({"preset": name}).ions == Cleavage.preset(preset).ions
