"""Build a sweep from the keys of a TOML file and from flags."""

from __future__ import annotations

import os
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.mixture import Mixture, one_polymer, parse_ratio
from msrecon.chemistry.modifications import Modification, parse_modifications
from msrecon.chemistry.notations import split_chains
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein, parse_chain
from msrecon.errors import InputError
from msrecon.formats.lab_file import load_lab, shipped_labs
from msrecon.formats.toml_files import load_cleavage, load_instrument, load_polymer, read_toml
from msrecon.inference.settings import Settings
from msrecon.limits import MAX_MOLECULES, MAX_SCANS, MAX_SEQUENCE_LENGTH, MAX_TIME_LIMIT_S
from msrecon.model.amounts import Amount, Weight, molecules_in, parse_amount
from msrecon.model.cleavage import Cleavage
from msrecon.model.fields import checked_keys, choice, number, text, whole_number
from msrecon.model.instrument import Instrument
from msrecon.model.laboratory import Laboratory
from msrecon.model.polymer_keys import SHIPPED, polymer_from
from msrecon.model.result import METHODS
from msrecon.study.reference import read_mixture
from msrecon.study.sweep.design import Sweep
from msrecon.study.sweep.subjects import SubjectPool, weighed_da

Value = TypeVar("Value")
Model = TypeVar("Model", Instrument, Cleavage, Laboratory)

_SOURCES = {"protein": (), "fasta": ("sample",), "length": ("alphabet",)}
_MIXING = ("ratio", "disulfide")
_DEFAULTS: dict[str, Any] = {
    "p": (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5),
    "molecules": (1e12,),
    "instrument": (Instrument.preset("perfect"),),
    "mass_error_ppm": (),
    "cleavage": (Cleavage.preset("uniform"),),
    "method": ("auto",),
    "known_compositions": False,
    "time_limit_s": 300.0,
    "seed": None,
    "per_protein": False,
    "scans": 1,
    "intact_mass": False,
}
_REPLICATES = 20

PROTEASE_P = (0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 0.95)
"""From a brief digestion to a nearly full one."""

_LADDER_P = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1)  # one cut per molecule of 500 down to 10 monomers


def load_sweep(path: Path | None = None, /, **overrides: Any) -> Sweep:
    """The sweep that a TOML file describes, with some keys replaced. Either may be left out.

    Paths in the file are relative to its folder. An override of None is ignored, and one that names
    what to cut (`protein`, `fasta` or `length`) replaces the file's choice, with its `ratio` and
    `disulfide`. A `lab` supplies p, the instrument and the cleavage where neither states them.

    >>> load_sweep(length=[30, 60], p=[0.1, 0.2, 0.3], replicates=10).trial_count
    60
    """
    given = {key: value for key, value in overrides.items() if value is not None}
    written = {} if path is None else read_toml(path)
    polymer = _polymer(given.pop("polymer"), Path()) if "polymer" in given else None
    if path is not None and "polymer" in written:
        with _blaming(path):
            own = _polymer(written.pop("polymer"), path.parent)
        polymer = polymer or own
    polymer = one_polymer(chains_in(given.get("protein")), polymer)
    values = _checked(given, Path(), polymer)
    if path is not None:
        with _blaming(path):
            stored = _checked(written, path.parent, polymer)
        for kind, details in _SOURCES.items():
            if kind not in values and values.keys() & _SOURCES.keys():
                stored = {k: v for k, v in stored.items() if k not in (kind, *details, *_MIXING)}
        is_stored = not values.keys() & {*_SOURCES, *_MIXING}
        values = stored | values
    is_mixed = values.keys() & _MIXING or isinstance(values.get("protein"), list)
    with (
        _blaming(path)
        if path and is_stored and (is_mixed or "protein" in values)
        else nullcontext()
    ):
        source = _mixed(values, polymer) if is_mixed else _source(values, polymer)
    chemistry = Chemistry(
        fixed=values.get("fixed_mod", ()), variable=values.get("variable_mod", ()), polymer=polymer
    )
    defaults = _defaults(values, polymer)
    settings = {key: values.get(key, default) for key, default in defaults.items()}
    if not settings["known_compositions"]:  # which the sweep refuses with a weight
        settings["molecules"] = _amounts(settings["molecules"], source, chemistry)
    is_survey = "fasta" in values and len(source) > 1  # its proteins are its replicates
    replicates = values.get("replicates", 1 if is_survey else _REPLICATES)
    return Sweep(source=source, replicates=replicates, chemistry=chemistry, **settings)


def chains_in(protein: object) -> list[object]:
    """What the key ``protein`` holds: one, a list, or several by name."""
    return list(protein.values()) if isinstance(protein, Mapping) else _listed(protein)


def _polymer(value: Any, folder: Path) -> Polymer:
    """The polymer itself, a shipped one's name, a file's path or an inline table."""
    if isinstance(value, Polymer):
        return value
    if isinstance(value, Mapping):
        return polymer_from(value)
    return load_polymer(_located(_path(value, "polymer"), SHIPPED, folder))


def _defaults(values: Mapping[str, Any], polymer: Polymer) -> dict[str, Any]:
    defaults, lab = dict(_DEFAULTS), values.get("lab")
    if lab:
        lab.check_polymer(polymer)
        defaults |= {"instrument": (lab.instrument,), "cleavage": (lab.cleavage,)}
    cleavages = values.get("cleavage", defaults["cleavage"])
    if lab and all(lab.p_for(one) is not None for one in cleavages):
        defaults["p"] = (lab.p,)
    elif all(one.is_protease for one in cleavages):
        defaults["p"] = PROTEASE_P
    elif polymer.ladder_forms:
        defaults["p"] = _LADDER_P
    return defaults


def _amounts(
    given: tuple[Amount, ...], source: SubjectPool, chemistry: Chemistry
) -> tuple[Amount, ...]:
    """A weight of one protein becomes molecules now. Any other must suit each protein."""
    weights: list[Amount] = [amount for amount in given if isinstance(amount, Weight)]
    for member in source.members if weights else ():
        mass_da = weighed_da(member.draw(0, 0), chemistry)
        counts = {
            one: _molecules(molecules_in(one, mass_da), f"{one} in molecules") for one in weights
        }
    if weights and source.is_one_protein:
        return tuple(dict.fromkeys(counts.get(amount, amount) for amount in given))
    return given


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.file = error.file or str(path)
        raise


def _checked(mapping: Mapping[str, Any], folder: Path, polymer: Polymer) -> dict[str, Any]:
    readers: dict[str, Callable[[Any, str], Any]] = {
        "protein": partial(_proteins, polymer),
        "fasta": lambda value, key: folder / _path(value, key),
        "ratio": lambda value, key: parse_ratio(value),
        "disulfide": lambda value, key: [text(one, key) for one in _listed(value)],
        "sample": partial(whole_number, low=1),
        "length": _axis(partial(whole_number, low=1, high=MAX_SEQUENCE_LENGTH)),
        "alphabet": _alphabet,
        "p": _axis(partial(number, high=1)),
        "molecules": _axis(_molecules),
        "instrument": _axis(partial(_model, Instrument, load_instrument, folder)),
        "mass_error_ppm": _axis(partial(number, high=1e4)),
        "cleavage": _axis(partial(_model, Cleavage, load_cleavage, folder)),
        "method": _axis(partial(choice, known=METHODS)),
        "known_compositions": _switch,
        "replicates": partial(whole_number, low=1),
        "time_limit_s": partial(number, low=1e-3, high=MAX_TIME_LIMIT_S),
        "seed": whole_number,
        "per_protein": _switch,
        "lab": partial(_model, Laboratory, load_lab, folder),
        "fixed_mod": partial(_modifications, polymer),
        "variable_mod": partial(_modifications, polymer),
        "scans": partial(whole_number, low=1, high=MAX_SCANS),
        "intact_mass": _intact_mass,
    }
    values = checked_keys(mapping, [*readers, "polymer"], what="sweep")
    return {key: readers[key](value, key) for key, value in values.items()}


def _check_source(values: Mapping[str, Any]) -> None:
    given = [kind for kind in _SOURCES if kind in values]
    if len(given) != 1:
        found = f", not {' and '.join(given)}" if given else ""
        raise InputError(f"a sweep needs one of protein, fasta or length to cut{found}")
    for kind, details in _SOURCES.items():
        if kind not in given and values.keys() & details:
            raise InputError(f"{details[0]} goes with {kind}, not with {given[0]}")


def _mixed(values: Mapping[str, Any], polymer: Polymer) -> SubjectPool:
    """All the proteins as one sample."""
    _check_source(values)
    if values.keys() & {"length", "sample"}:
        raise InputError("ratio and disulfide go with protein or with a whole fasta file")
    mixing = {"ratio": values.get("ratio"), "disulfides": values.get("disulfide", ())}
    if "fasta" in values:
        mixture = read_mixture(values["fasta"], polymer=polymer, **mixing)
    else:
        mixture = Mixture(values["protein"], polymer=polymer, **mixing)
    return SubjectPool.of_proteins(
        {"mixture" if len(mixture.chains) > 1 else polymer.name: mixture}
    )


def _source(values: Mapping[str, Any], polymer: Polymer) -> SubjectPool:
    _check_source(values)
    if "fasta" in values:
        return SubjectPool.of_fasta(values["fasta"], sample=values.get("sample"), polymer=polymer)
    if "protein" in values:
        return SubjectPool.of_proteins(values["protein"], polymer)
    alphabet = values.get("alphabet", polymer.common)
    massless = [symbol for symbol in alphabet if symbol not in polymer.masses]
    if massless and not values.get("known_compositions"):
        known = (
            "amino-acid letters in upper case" if polymer == PROTEIN else ", ".join(polymer.masses)
        )
        raise InputError(
            f"the symbol {massless[0]!r} has no mass: use {known}, --polymer for other monomers, "
            "or --known-compositions for any alphabet"
        )
    return SubjectPool.of_random_strings(values["length"], alphabet)


def _axis(read: Callable[[Any, str], Value]) -> Callable[[Any, str], tuple[Value, ...]]:
    """A reader of one value, turned into a reader of one or a list."""

    def read_all(value: Any, key: str) -> tuple[Value, ...]:
        items = tuple(read(item, key) for item in _listed(value))
        if not items:
            raise InputError(f"{key} needs at least one value")
        seen = set()
        for label in (getattr(item, "name", item) for item in items):
            if label in seen:
                raise InputError(f"{key} lists {label!r} twice")
            seen.add(label)
        return items

    return read_all


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


def _path(value: Any, key: str) -> str:
    return text(os.fspath(value) if isinstance(value, os.PathLike) else value, key)


def _modifications(polymer: Polymer, value: Any, key: str) -> tuple[Modification, ...]:
    items = (one if isinstance(one, Modification) else text(one, key) for one in _listed(value))
    return parse_modifications(items, polymer)


def _intact_mass(value: Any, key: str) -> bool | float | None:
    return value if isinstance(value, bool) else Settings(intact_mass=value).intact_mass


def _proteins(
    polymer: Polymer, value: Any, key: str
) -> dict[str, Mixture | str] | list[Mixture | str]:
    """Subjects by name, or a list of the proteins of one mixture."""

    def read(one: Any) -> Mixture | str:
        if isinstance(one, Mixture):
            return one
        sequence = one.proforma if isinstance(one, Protein) else text(one, key)
        for chain in split_chains(sequence):  # here, a fault is still blamed on its file
            parse_chain(chain, polymer)
        return sequence

    if isinstance(value, Mapping | list | tuple) and not value:
        raise InputError(f"{key} needs at least one sequence")
    if isinstance(value, Mapping):
        return {name: read(one) for name, one in value.items()}
    listed = list(map(read, _listed(value)))
    is_mixture = isinstance(value, Mixture) and len(value.chains) > 1
    return listed if len(listed) > 1 else {"mixture" if is_mixture else polymer.name: listed[0]}


def _alphabet(value: Any, key: str) -> str:
    symbols = text(value, key)
    if not symbols or len(set(symbols)) < len(symbols) or not symbols.isprintable():
        raise InputError(f'{key} must list each symbol once, as in "01" or "ACGT", not {value!r}')
    return symbols


def _molecules(value: Any, key: str) -> Amount:
    amount = parse_amount(value)
    if isinstance(amount, Weight) or amount == float("inf"):
        return amount
    return float(whole_number(amount, key, low=1, high=MAX_MOLECULES))


def _model(
    kind: type[Model], load: Callable[[str], Model], folder: Path, value: Any, key: str
) -> Model:
    """The model itself, a preset's name, a file's path or an inline table."""
    if isinstance(value, kind):
        return value
    if isinstance(value, Mapping):
        return kind.from_mapping(value)
    shipped = shipped_labs() if issubclass(kind, Laboratory) else kind.preset_names()
    return load(_located(_path(value, key), shipped, folder))


def _located(name: str, shipped: Container[str], folder: Path) -> str:
    """A preset's name as it is, and a path from the config's folder."""
    is_word = Path(name).stem == name and not (folder / name).is_file()
    return name if is_word or name.lower() in shipped else str(folder / name)


def _switch(value: Any, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {value!r}")
    return value
