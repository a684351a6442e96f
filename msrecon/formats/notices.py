"""Tell the user when a rule, not the file, decided how something was read."""

import warnings


class InputWarning(UserWarning):
    """A file was read under an assumption that the user should know of."""


def notify(file: str, text: str) -> None:
    """Issue an `InputWarning` about a file."""
    warnings.warn(f"{file}: {text}", InputWarning, stacklevel=2)


def quoted(text: str) -> str:
    """A piece of a user's file, short and escaped, for a message.

    >>> quoted("n/a")
    "'n/a'"
    """
    return repr(text if len(text) <= 40 else text[:37] + "...")
