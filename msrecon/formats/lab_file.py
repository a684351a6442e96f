"""Lab files: TOML that `msrecon fit` writes and ``--lab`` reads."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from msrecon._suggest import did_you_mean
from msrecon.chemistry.masses import RESIDUE_MASSES
from msrecon.errors import InputError
from msrecon.formats.atomic import FilePath, atomic_text
from msrecon.formats.toml_files import read_toml
from msrecon.formats.version import FORMAT_KEY, FORMAT_VERSION
from msrecon.model.laboratory import Laboratory

_REMARKS = {
    "p": "chance that a bond of strength 1 is cut",
    "after": "factors on the bond after each residue",
    "before": "factors on the bond before each residue",
    "site_scatter": "deviation of ln(strength) among like bonds",
    "deamidation": "share of each N and Q that is deamidated",
    "oxidation": "share of each M that is oxidized",
    "missed_cleavages": "marks a protease; --lab takes p from the top of the file",
    "polymer": "what was cut; --polymer must be the same",
    "error_ppm": "scale of each mass's error",
    "offset_ppm": "calibration error at 1,000 Da",
    "drift_ppm": "its change for each 1,000 Da",
    "error_tails": "1 / degrees of freedom of Student's t; 0 is normal",
    "detection_floor": "share of the tallest peak below which nothing is seen",
    "min_copies": "signal that a peak needs, in molecules",
    "lost_share": "chance that a peak is missed whatever its height",
    "intensity_scatter": "deviation of ln(signal) from peak to peak",
    "region_scatter": "deviation of ln(signal) that overlapping pieces share",
    "length_response": "signal per molecule, by residues in the piece",
    "max_peaks": "entries that one run gives",
    "false_peaks": "unrelated masses per true peak",
    "satellites": "share of the true peaks that have one",
    "satellite_height": "a satellite's height over its parent's",
    "repeats": "further entries per peak",
}


def shipped_labs() -> dict[str, Path]:
    """The laboratories that come with the package, by name."""
    folder = Path(str(resources.files("msrecon.model") / "presets" / "labs"))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_lab(name_or_path: FilePath) -> Laboratory:
    """A laboratory that comes with msrecon, or the one that a TOML file defines."""
    name, shipped = os.fspath(name_or_path), shipped_labs()
    path: FilePath = shipped.get(name.lower(), name)
    if path == name and re.fullmatch(r"[\w-]{2,}|", name) and not os.path.exists(name):  # noqa: PTH110
        hint = did_you_mean(name, shipped, listing=True)
        raise InputError(f"no laboratory or file is named {name!r}: {hint}")
    mapping = read_toml(path)
    try:
        lab = Laboratory.from_mapping({"name": Path(path).stem, **mapping})
    except InputError as error:
        raise type(error)(error.cause, file=path) from None
    if "source" not in mapping:
        cause = "it has no [source] table, which ends a lab file: it may have been cut short"
        raise InputError(cause, file=path)
    return lab


def write_lab(path: FilePath, lab: Laboratory) -> None:
    """Write a laboratory as commented TOML. Keys at their defaults are left out."""
    with atomic_text(path) as file:
        file.writelines(f"{line}\n" for line in _lines(lab))


def _lines(lab: Laboratory) -> Iterator[str]:
    yield "# A laboratory, for msrecon's --lab. See docs/reference/configuration.md for each key."
    yield f"{FORMAT_KEY} = {FORMAT_VERSION}"
    yield from _entries({"name": lab.name, "p": lab.p})
    for title, model in (("cleavage", lab.cleavage), ("instrument", lab.instrument)):
        defaults = type(model)(name=lab.name).to_dict()
        apart = {key: value for key, value in model.to_dict().items() if value != defaults[key]}
        sides = () if "polymer" in apart else apart.keys() & {"after", "before"}
        for side in sides:  # a factor of 1 may be the main site
            apart[side] = {letter: apart[side].get(letter, 1.0) for letter in RESIDUE_MASSES}
        yield f"\n[{title}]"
        yield from _entries({k: v for k, v in apart.items() if not isinstance(v, Mapping)})
        for key, table in apart.items():
            if isinstance(table, Mapping):
                yield f"\n[{title}.{key}]  # {_REMARKS[key]}"
                yield from _entries(table, remarks={})
    yield "\n[source]  # required, and last, so that a file which was cut short is refused"
    yield from _entries(lab.source, remarks={})


def _entries(values: Mapping[Any, Any], remarks: Mapping[str, str] = _REMARKS) -> Iterator[str]:
    for key, value in values.items():
        if value is not None:
            line = f"{_key(key)} = {_value(value)}"
            yield f"{line:29} # {remarks[key]}" if key in remarks else line


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_]+", str(key)) else _value(str(key))


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entries(value, remarks={}))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str | bool):  # JSON's escapes are TOML's, but it leaves DEL bare
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value)
