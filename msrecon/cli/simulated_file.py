"""What `simulate --out` saves."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from msrecon.errors import InputError
from msrecon.formats.write import Output, check_output, write_envelopes, write_spectra
from msrecon.model.cleavage import Cleavage
from msrecon.model.spectrum import ACTIVATIONS, Spectrum
from msrecon.simulation.envelopes import to_envelopes
from msrecon.study.round_trip import Experiment


@dataclass
class SimulatedFile:
    """Gathers spectra for one file: neutral masses, raw m/z, or else the recovered multiset.

    A spectrum goes by its protein's name, or by its seed if that has none. It gets no precursor
    mass, which would tell a later reconstruction the true mass unasked.
    """

    path: Path | None
    as_envelopes: bool
    as_multiset: bool
    _experiments: list[tuple[str, Experiment]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.path:
            peaks: Output = "envelopes" if self.as_envelopes else "spectra"
            check_output(self.path, "table" if self.as_multiset else peaks)

    def add(self, experiment: Experiment, name: str = "") -> None:
        """Keep an experiment's data for `write`."""
        if self.path and self.as_multiset and self._experiments:
            raise InputError("a multiset table holds one sequence, not several", file=self.path)
        if self.path:
            self._experiments.append((name, experiment))

    def write(self) -> None:
        """Save what was added, if anything."""
        if not (self.path and self._experiments):
            return
        if self.as_multiset:
            _write_multiset(self.path, self._experiments[0][1])
            return
        spectra = [
            Spectrum(
                scan.masses,
                scan.intensities,
                id=_scan_id(name, one, number),
                activation=_activation(one),
            )
            for name, one in self._experiments
            for number, scan in enumerate(one.scans, 1)
        ]
        if self.as_envelopes:
            power = self._experiments[0][1].sample.instrument.resolving_power
            raw = [(one.id, *to_envelopes(one, resolving_power=power)) for one in spectra]
            write_envelopes(self.path, raw)
        else:
            write_spectra(self.path, spectra)


def _scan_id(name: str, experiment: Experiment, number: int) -> str:
    if name and len(experiment.scans) == 1:
        return name
    return f"{name or f'seed {experiment.sample.seed}'} scan {number}"


def _activation(experiment: Experiment) -> str | None:
    ions = set(experiment.sample.cleavage.ions)
    return next((name for name in ACTIVATIONS if set(Cleavage.preset(name).ions) == ions), None)


def _write_multiset(path: Path, experiment: Experiment) -> None:
    from msrecon.formats.multiset_table import write_multiset
    from msrecon.strings.multiset import composition_multiset

    if not experiment.result.sequences:
        raise InputError("not written, since the pieces give no complete multiset", file=path)
    write_multiset(path, composition_multiset(experiment.result.sequences[0]))
