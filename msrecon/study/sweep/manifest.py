"""``sweep.json``: which sweep a folder holds, and what has worked on it."""

from __future__ import annotations

import json
import platform
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from msrecon._version import __version__
from msrecon.errors import InputError
from msrecon.formats.atomic import atomic_path
from msrecon.formats.version import FORMAT_KEY, FORMAT_VERSION, check_version
from msrecon.model.fields import whole_number
from msrecon.study.sweep.design import EXTENSIBLE

MANIFEST = "sweep.json"

_LIBRARIES = ("numba", "numpy", "polars", "pyteomics", "scipy")


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """The record of a folder.

    Attributes
    ----------
    sweep
        The configuration of the latest run, with every default filled in, and the seed.
    skipped
        FASTA entries that cannot be simulated.
    runs
        The start, engine, versions and grid of each run that had trials to do.
    """

    sweep: Mapping[str, Any]
    trials: int
    skipped: int
    runs: tuple[Mapping[str, Any], ...] = ()

    @classmethod
    def read(cls, folder: Path) -> Manifest | None:
        """The folder's record, if it has one."""
        path = folder / MANIFEST
        if not path.exists():
            return None
        damaged = InputError("this is not the record of a sweep", file=path)
        try:
            stored = dict(json.loads(path.read_bytes()))
        except (ValueError, TypeError):
            raise damaged from None
        check_version(stored.get(FORMAT_KEY, FORMAT_VERSION), file=str(path))
        try:
            whole_number(stored["sweep"]["seed"], "seed")
            runs = tuple({**run, "versions": dict(run["versions"])} for run in stored["runs"])
            counts = {key: whole_number(stored[key], key) for key in ("trials", "skipped")}
        except (ValueError, KeyError, TypeError):
            raise damaged from None
        return cls(sweep=stored["sweep"], runs=runs, **counts)

    def write(self, folder: Path) -> None:
        """Store the record, whole or not at all."""
        record = {FORMAT_KEY: FORMAT_VERSION, **asdict(self)}
        with atomic_path(folder / MANIFEST) as temporary:
            temporary.write_text(json.dumps(record, indent=2, allow_nan=False) + "\n")

    def with_run(self, engine: str) -> Manifest:
        """The record with a run that starts now."""
        versions = {"msrecon": __version__, "python": platform.python_version()}
        run = {
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "engine": engine,
            "platform": f"{platform.system()} {platform.machine()}",
            "versions": versions | {name: version(name) for name in _LIBRARIES},
            "grid": {key: self.sweep[key] for key in EXTENSIBLE},
        }
        return replace(self, runs=(*self.runs, run))

    def changed_versions(self) -> list[str]:
        """What differs between the first run and the last, as in ``numpy 2.1.0 then 2.2.0``."""
        first, last = self.runs[0]["versions"], self.runs[-1]["versions"]
        return [f"{k} {old} then {last[k]}" for k, old in first.items() if last.get(k, old) != old]

    def require_compatible(self, sweep: Mapping[str, Any], folder: Path) -> None:
        """Refuse a sweep whose trials cannot join the recorded ones, and say how they differ."""
        changes = [
            f"{key} is {_brief(self.sweep.get(key))} there and {_brief(sweep.get(key))} here"
            for key in {**self.sweep, **sweep}
            if key not in EXTENSIBLE and self.sweep.get(key) != sweep.get(key)
        ]
        if changes:
            raise InputError(
                f"this folder holds a different sweep ({'; '.join(changes[:3])}): "
                "choose another with --out",
                file=folder,
            )


def _brief(value: object) -> str:
    shown = "not set" if value in (None, []) else json.dumps(value)
    return shown if len(shown) <= 70 else f"{shown[:67]}..."
