"""Build a sweep from the keys of a TOML file and from flags."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from msrecon.chemistry.masses import RESIDUE_MASSES, STANDARD_RESIDUES
from msrecon.errors import InputError
from msrecon.formats.config import load_cleavage, load_instrument, read_toml
from msrecon.limits import MAX_MOLECULES, MAX_SEQUENCE_LENGTH, MAX_TIME_LIMIT_S
from msrecon.model.cleavage import Cleavage
from msrecon.model.fields import checked_keys, choice, number, text, whole_number
from msrecon.model.instrument import Instrument
from msrecon.model.result import METHODS
from msrecon.study.sweep.design import Sweep
from msrecon.study.sweep.subjects import Source

Value = TypeVar("Value")
Model = TypeVar("Model", Instrument, Cleavage)

_SOURCES = {"protein": (), "fasta": ("sample",), "length": ("alphabet",)}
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
}
_REPLICATES = 20


def load_sweep(path: Path | None = None, /, **overrides: Any) -> Sweep:
    """The sweep that a TOML file describes, with some keys replaced. Either may be left out.

    Paths in the file are relative to its folder. An override of None is ignored, and one that names
    what to cut (`protein`, `fasta` or `length`) replaces the file's choice.

    >>> load_sweep(length=[30, 60], p=[0.1, 0.2, 0.3], replicates=10).trial_count
    60
    """
    values = _checked({k: v for k, v in overrides.items() if v is not None}, Path())
    if path is not None:
        with _blaming(path):
            stored = _checked(read_toml(path), path.parent)
        for kind, details in _SOURCES.items():
            if kind not in values and values.keys() & _SOURCES.keys():
                stored = {k: v for k, v in stored.items() if k not in (kind, *details)}
        values = stored | values
    source = _source(values)
    settings = {key: values.get(key, default) for key, default in _DEFAULTS.items()}
    replicates = values.get("replicates", 1 if "fasta" in values else _REPLICATES)
    return Sweep(source=source, replicates=replicates, **settings)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.file = error.file or str(path)
        raise


def _checked(mapping: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    readers: dict[str, Callable[[Any, str], Any]] = {
        "protein": _proteins,
        "fasta": lambda value, key: (
            folder / (value if isinstance(value, Path) else text(value, key))
        ),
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
    }
    values = checked_keys(mapping, readers, what="sweep")
    return {key: readers[key](value, key) for key, value in values.items()}


def _source(values: Mapping[str, Any]) -> Source:
    given = [kind for kind in _SOURCES if kind in values]
    if len(given) != 1:
        found = f", not {' and '.join(given)}" if given else ""
        raise InputError(f"a sweep needs one of protein, fasta or length to cut{found}")
    for kind, details in _SOURCES.items():
        if kind not in given and values.keys() & details:
            raise InputError(f"{details[0]} goes with {kind}, not with {given[0]}")
    if "fasta" in values:
        return Source.of_fasta(values["fasta"], sample=values.get("sample"))
    if "protein" in values:
        return Source.of_proteins(values["protein"])
    alphabet = values.get("alphabet", STANDARD_RESIDUES)
    massless = [symbol for symbol in alphabet if symbol not in RESIDUE_MASSES]
    if massless and not values.get("known_compositions"):
        raise InputError(
            f"the symbol {massless[0]!r} has no mass: use amino-acid letters in upper case, "
            "or --known-compositions for any alphabet"
        )
    return Source.of_random_strings(values["length"], alphabet)


def _axis(read: Callable[[Any, str], Value]) -> Callable[[Any, str], tuple[Value, ...]]:
    """A reader of one value, turned into a reader of one or a list."""

    def read_all(value: Any, key: str) -> tuple[Value, ...]:
        items = tuple(read(v, key) for v in (value if isinstance(value, list | tuple) else [value]))
        if not items:
            raise InputError(f"{key} needs at least one value")
        seen = set()
        for label in (getattr(item, "name", item) for item in items):
            if label in seen:
                raise InputError(f"{key} lists {label!r} twice")
            seen.add(label)
        return items

    return read_all


def _proteins(value: Any, key: str) -> dict[str, str]:
    named = value if isinstance(value, Mapping) else {"protein": value}
    if not named:
        raise InputError(f"{key} needs at least one sequence")
    sequences = {name: text(sequence, key) for name, sequence in named.items()}
    Source.of_proteins(sequences)  # here, a fault is still blamed on its file
    return sequences


def _alphabet(value: Any, key: str) -> str:
    symbols = text(value, key)
    if not symbols or len(set(symbols)) < len(symbols) or not symbols.isprintable():
        raise InputError(f'{key} must list each symbol once, as in "01" or "ACGT", not {value!r}')
    return symbols


def _molecules(value: Any, key: str) -> float:
    amount = number(value, key, low=1, infinite=True)
    if amount == float("inf"):
        return amount
    return float(whole_number(amount, key, low=1, high=MAX_MOLECULES))


def _model(
    kind: type[Model], load: Callable[[str], Model], folder: Path, value: Any, key: str
) -> Model:
    """A preset's name, a file's path or an inline table."""
    if isinstance(value, Mapping):
        return kind.from_mapping(value)
    name = text(value, key)
    is_word = Path(name).stem == name and not (folder / name).is_file()
    return load(name if is_word or name.lower() in kind.preset_names() else str(folder / name))


def _switch(value: Any, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {value!r}")
    return value
