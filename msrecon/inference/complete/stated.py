"""Hold an answer to what the caller stated, and ask for what a few peaks cannot show."""

import math

import numpy as np

from msrecon.errors import IncompleteError
from msrecon.inference.complete.agreement import is_varied
from msrecon.inference.complete.observation import Observation
from msrecon.inference.settings import Settings

_INTACT_MASS_SLACK_DA = 1.5
_DECISIVE = math.log(1e-6)


def check_stated(observation: Observation, length: int, settings: Settings) -> None:
    """Raise `IncompleteError` unless the chain fits the settings, and they vouch for a tiny one."""
    whole, p = observation.total + settings.chemistry.polymer.piece_da, observation.p(length)
    if (
        settings.p
        and length > 1
        and not is_varied(observation, length)
        and not 0.5 < p / settings.p < 2
    ):
        raise IncompleteError(
            f"the few peaks fit only if p is {p:.2g}, not the stated {settings.p:g}"
        )
    if settings.intact_mass and abs(settings.intact_mass - whole) > _INTACT_MASS_SLACK_DA:
        raise IncompleteError(
            f"the pieces make up {whole:,.3f} Da, not the stated intact mass of "
            f"{settings.intact_mass:,.3f} Da"
        )
    if length <= 2:
        _check_tiny(observation, length, settings)


def _check_tiny(observation: Observation, length: int, settings: Settings) -> None:
    """AAAA cut at every bond has the spectrum of A, and GAQ that of GA. Uncut GG has that of N."""
    steps = np.array(list(observation.steps.values()))
    bodies = observation.total - np.sum(observation.shifts, axis=1)

    def weighs_as_one_of(sums: np.ndarray) -> bool:
        return bool(np.abs(np.subtract.outer(sums, bodies)).min() <= observation.widths[-1])

    if not settings.intact_mass and weighs_as_one_of(steps):
        raise IncompleteError(
            "each peak may be a single residue of a longer chain: try stating the intact mass, "
            "if the heaviest peak is the whole"
        )
    if length == 1 and weighs_as_one_of(np.add.outer(steps, steps)):
        log_chance_uncut = observation.molecules * math.log1p(-(settings.p or 0.0))
        if log_chance_uncut > _DECISIVE:
            raise IncompleteError(
                "the one peak fits one residue and an uncut pair alike: try stating p, with "
                "enough molecules for a pair to have been cut"
            )


def check_lone_symbol(observation: Observation, p: float | None) -> None:
    """Raise `IncompleteError` if the one composition may be that of a run cut at every bond."""
    copies = observation.molecules
    if p is None or (copies > 1 and copies / 2 * math.log(p) > _DECISIVE):
        raise IncompleteError(
            "one symbol alone may be a run of it cut at every bond: try stating p, with enough "
            "molecules for a pair to have stayed whole"
        )
