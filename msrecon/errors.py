"""The one family of exceptions that msrecon raises for bad input, and its one warning."""

from __future__ import annotations

import importlib
import os
import warnings
from collections.abc import Mapping
from types import ModuleType
from typing import Any


class InputError(ValueError):
    """Input that msrecon cannot use. The command line prints it and exits with status 2.

    Attributes
    ----------
    cause
        The message without the place.
    file, line
        Where the fault is, if that is known.

    Examples
    --------
    >>> str(InputError("the mass is negative", file="peaks.csv", line=7))
    'peaks.csv, line 7: the mass is negative'
    """

    keys: tuple[str, ...] = ()  # of a config, the tables and the key at fault, which tell the line

    def __init__(
        self, cause: str, *, file: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = None if file is None else os.fspath(file)
        self.line = line

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class LimitError(InputError):
    """Input past one of the stated limits."""


class MissingExtraError(InputError):
    """A feature whose extra is not installed. The message has the command that installs it."""


class IncompleteError(InputError):
    """Peaks or counts from which the complete multiset does not follow.

    Attributes
    ----------
    stage
        ``masses``, ``compositions``, ``multiset`` or ``reconstruction``.
    estimates
        What could be told nonetheless.
    """

    def __init__(
        self, cause: str, *, stage: str = "multiset", estimates: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(cause)
        self.stage = stage
        self.estimates = dict(estimates or {})


class InputWarning(UserWarning):
    """Input was used under an assumption that the user should know of."""


def warn(text: str) -> None:
    """Issue an `InputWarning`."""
    warnings.warn(text, InputWarning, stacklevel=3)


def import_extra(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or name the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs the '{extra}' extra: in the msrecon source folder, "
            f'run pip install ".[{extra}]"'
        ) from error
